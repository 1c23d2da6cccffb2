/* Creating, starting and deleting effects, whether Onda's or the caller's, and adding them to a
 * chain. Two members of an effect's first copy are private: `obuf` holds output that has not been
 * passed on, and `obeg` is nonzero while the effect is stopped. */
#include "common/block.h"
#include "effects/onda_effect.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int do_nothing(sox_effect_t *effect)
{
    (void)effect;
    return SOX_SUCCESS;
}

static int take_no_options(sox_effect_t *effect, int argc, char *argv[])
{
    return argc > 1 ? log_message(FAILURE, "%s: it takes no argument, but is given '%s'",
                                  effect->handler.name, argv[1])
                    : SOX_SUCCESS;
}

static int pass_through(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                        size_t *in_count, size_t *out_count)
{
    (void)effect;
    *in_count = *out_count = min_size(*in_count, *out_count);
    memmove(out, in, *in_count * sizeof *in);
    return SOX_SUCCESS;
}

static int drain_nothing(sox_effect_t *effect, sox_sample_t *out, size_t *out_count)
{
    (void)effect;
    (void)out;
    *out_count = 0;
    return SOX_EOF;
}

#ifdef FOR_SOX_NG
static char *get_nothing(sox_effect_t *effect, char *name)
{
    (void)effect;
    (void)name;
    return NULL;
}

static char *set_nothing(sox_effect_t *effect, char *name, char *value)
{
    (void)value;
    return get_nothing(effect, name);
}
#endif

sox_effect_t *sox_create_effect(const sox_effect_handler_t *handler)
{
    sox_effect_t *effect = handler ? allocate(1, sizeof *effect) : NULL;
    void *priv = effect && handler->priv_size ? allocate(1, handler->priv_size) : NULL;
    if (!effect || (handler->priv_size && !priv)) {
        free(effect);
        return NULL;
    }
    *effect =
        (sox_effect_t){.global_info = &sox_effects_globals, .handler = *handler, .priv = priv};
    sox_effect_handler_t *routines = &effect->handler;
    routines->getopts = routines->getopts ? routines->getopts : take_no_options;
    routines->start = routines->start ? routines->start : do_nothing;
    routines->flow = routines->flow ? routines->flow : pass_through;
    routines->drain = routines->drain ? routines->drain : drain_nothing;
    routines->stop = routines->stop ? routines->stop : do_nothing;
    routines->kill = routines->kill ? routines->kill : do_nothing;
#ifdef FOR_SOX_NG
    routines->get = routines->get ? routines->get : get_nothing;
    routines->set = routines->set ? routines->set : set_nothing;
#endif
    return effect;
}

int sox_effect_options(sox_effect_t *effect, int argc, char *const argv[])
{
    size_t count = argc > 0 ? (size_t)argc : 0;
    char **words = effect ? allocate(count + 2, sizeof *words) : NULL;
    if (!words) {
        return SOX_EOF;
    }
    words[0] = (char *)effect->handler.name;
    for (size_t i = 0; i < count; i++) {
        words[i + 1] = argv[i];
    }
    int result = effect->handler.getopts(effect, (int)count + 1, words);
    free((void *)words);
    return result;
}

static sox_uint64_t clips_of(const sox_effect_t *effect)
{
    sox_uint64_t clips = 0;
    for (size_t i = 0; i < effect->flows; i++) {
        clips += effect[i].clips;
    }
    return clips;
}

sox_uint64_t sox_stop_effect(sox_effect_t *effect)
{
    for (size_t i = 0; i < effect->flows; i++) {
        effect[i].handler.stop(&effect[i]);
    }
    block_free(effect->obuf);
    effect->obuf = NULL;
    effect->obeg = 1;
    return clips_of(effect);
}

void sox_delete_effect(sox_effect_t *effect)
{
    if (!effect) {
        return;
    }
    sox_uint64_t clips = effect->obeg ? clips_of(effect) : sox_stop_effect(effect);
    if (clips > 0) {
        log_message(WARNING, "%s clipped %" PRIu64 " samples; lower the volume",
                    effect->handler.name, clips);
    }
    effect->handler.kill(effect);
    for (size_t i = 0; i == 0 || i < effect->flows; i++) {
        free(effect[i].priv);
    }
    free(effect);
}

sox_effects_chain_t *sox_create_effects_chain(const sox_encodinginfo_t *in_encoding,
                                              const sox_encodinginfo_t *out_encoding)
{
    sox_effects_chain_t *chain = allocate(1, sizeof *chain);
    if (chain) {
        *chain = (sox_effects_chain_t){
            .global_info = sox_effects_globals, .in_enc = in_encoding, .out_enc = out_encoding};
    }
    return chain;
}

void sox_delete_effects_chain(sox_effects_chain_t *chain)
{
    if (chain) {
        sox_delete_effects(chain);
        free((void *)chain->effects);
        free(chain);
    }
}

static bool reserve_entry(sox_effects_chain_t *chain)
{
    if (chain->length == chain->table_size) {
        size_t size = 2 * chain->table_size + 8;
        sox_effect_t **grown = lsx_realloc_array((void *)chain->effects, size, sizeof *grown);
        chain->effects = grown ? grown : chain->effects;
        chain->table_size = grown ? size : chain->table_size;
    }
    return chain->length < chain->table_size;
}

/* Fills in the signals before `start`. A property that the effect's flags allow it to change comes
 * from `target`, and the others come from the input. */
static void set_default_signals(sox_effect_t *effect, sox_signalinfo_t in, sox_signalinfo_t target)
{
    unsigned flags = effect->handler.flags;
    unsigned precision = flags & SOX_EFF_MODIFY ? in.precision : SOX_SAMPLE_PRECISION;
    effect->in_signal = in;
    effect->out_signal =
        (sox_signalinfo_t){.rate = flags & SOX_EFF_RATE ? target.rate : in.rate,
                           .channels = flags & SOX_EFF_CHAN ? target.channels : in.channels,
                           .precision = flags & SOX_EFF_PREC ? target.precision : precision,
                           .length = target.length,
                           .mult = flags & SOX_EFF_GAIN ? NULL : in.mult};
    effect->flows = flags & SOX_EFF_MCHAN || in.channels == 0 ? 1 : in.channels;
    effect->flow = effect->obeg = 0;
    effect->clips = 0;
}

/* Does not free the first copy's private area, which still belongs to the caller. */
static void free_copies(sox_effect_t *copies, size_t count)
{
    for (size_t i = 1; copies && i < count; i++) {
        free(copies[i].priv);
    }
    free(copies);
}

/* Makes a copy of the effect for each channel. Each gets the private area as it was before
 * `start`. */
static sox_effect_t *make_copies(const sox_effect_t *effect)
{
    size_t bytes = effect->priv ? effect->handler.priv_size : 0;
    sox_effect_t *copies = allocate(effect->flows, sizeof *copies);
    for (size_t i = 1; copies && i < effect->flows; i++) {
        copies[i] = *effect;
        copies[i].flow = i;
        /* Only the first copy may divide the headroom by its gain. */
        copies[i].in_signal.mult = NULL;
        copies[i].priv = bytes ? allocate(1, bytes) : NULL;
        if (copies[i].priv) {
            memcpy(copies[i].priv, effect->priv, bytes);
        } else if (bytes) {
            free_copies(copies, i);
            copies = NULL;
        }
    }
    return copies;
}

static int start_copies(sox_effect_t *effect, sox_effect_t *copies)
{
    int result = effect->handler.start(effect);
    if (result != SOX_SUCCESS) {
        return result == SOX_EFF_NULL ? result : SOX_EOF;
    }
    if (!(effect->handler.flags & SOX_EFF_LENGTH) && !effect_takes_planes(effect)) {
        effect->out_signal.length = same_duration(&effect->in_signal, &effect->out_signal);
    }
    copies[0] = *effect;
    for (size_t i = 1; i < effect->flows; i++) {
        if (copies[i].handler.start(&copies[i]) != SOX_SUCCESS) {
            copies->flows = i;
            sox_stop_effect(copies);
            return SOX_EOF;
        }
    }
    return SOX_SUCCESS;
}

static void warn_of_lost_headroom(const sox_effect_t *effect)
{
    const char *name = effect->handler.name ? effect->handler.name : "an effect";
    if (effect->in_signal.mult && !effect->out_signal.mult &&
        !(onda_effect_traits(name) & ONDA_TRAIT_NORMALIZES)) {
        log_message(WARNING,
                    "%s cannot tell its greatest gain, so headroom cannot be reclaimed after it",
                    name);
    }
}

int sox_add_effect(sox_effects_chain_t *chain, sox_effect_t *effect, sox_signalinfo_t *in,
                   const sox_signalinfo_t *out)
{
    if (!chain || !effect) {
        return log_message(FAILURE, "there is no %s", chain ? "effect to add" : "chain");
    }
    effect->global_info = &chain->global_info;
    effect->in_encoding = chain->in_enc;
    effect->out_encoding = chain->out_enc;
    set_default_signals(effect, *in, out ? *out : *in);
    sox_effect_t *copies = reserve_entry(chain) ? make_copies(effect) : NULL;
    int result = copies ? start_copies(effect, copies) : SOX_EOF;
    if (result == SOX_SUCCESS) {
        warn_of_lost_headroom(effect);
        *in = effect->out_signal;
        chain->effects[chain->length++] = copies;
        return SOX_SUCCESS;
    }
    free_copies(copies, effect->flows);
    effect->flows = 0;
    if (result == SOX_EFF_NULL) {
        log_message(REPORT, "%s would do nothing, and is left out", effect->handler.name);
        effect->handler.kill(effect);
        effect->handler.kill = do_nothing;
        free(effect->priv);
        effect->priv = NULL;
    }
    return result == SOX_EFF_NULL ? SOX_SUCCESS : SOX_EOF;
}

void sox_push_effect_last(sox_effects_chain_t *chain, sox_effect_t *effect)
{
    if (effect && reserve_entry(chain)) {
        effect->flows = effect->flows ? effect->flows : 1;
        for (size_t i = 0; i < effect->flows; i++) {
            effect[i].global_info = &chain->global_info;
        }
        chain->effects[chain->length++] = effect;
    }
}

sox_effect_t *sox_pop_effect_last(sox_effects_chain_t *chain)
{
    sox_effect_t *effect = chain->length > 0 ? chain->effects[--chain->length] : NULL;
    for (size_t i = 0; effect && i < effect->flows; i++) {
        effect[i].global_info = &sox_effects_globals; /* It may outlive the chain. */
    }
    return effect;
}

void sox_delete_effect_last(sox_effects_chain_t *chain)
{
    sox_delete_effect(sox_pop_effect_last(chain));
}

void sox_delete_effects(sox_effects_chain_t *chain)
{
    for (size_t i = 0; i < chain->length; i++) {
        sox_delete_effect(chain->effects[i]);
    }
    chain->length = 0;
}

sox_uint64_t sox_effects_clips(sox_effects_chain_t *chain)
{
    sox_uint64_t clips = 0;
    for (size_t i = 1; i + 1 < chain->length; i++) {
        clips += clips_of(chain->effects[i]);
    }
    return clips;
}
