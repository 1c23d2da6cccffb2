/* Creating, starting, stopping and freeing an effect. */
#include "base/planes.h"
#include "effect/core/runtime.h"
#include "effect/core/spill.h"

#include <stdlib.h>
#include <string.h>

/* Whether an argument is a time in frames, such as 8000s. */
static bool counts_frames(int argc, const char *const *argv)
{
    for (int i = 0; i < argc; i++) {
        for (const char *at = argv[i]; *at; at++) {
            if (at[0] >= '0' && at[0] <= '9' && at[1] == 's') {
                return true;
            }
        }
    }
    return false;
}

static onda_status initialize(onda_effect *effect, int argc, const char *const *argv,
                              onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    int used = 0;
    ONDA_TRY(onda_parameters_parse(effect, argc, argv, &used, error));
    effect->state = onda_alloc_aligned(1, handler->state_size);
    effect->words = calloc((size_t)(argc - used) + 1, sizeof *effect->words);
    if (!effect->state || !effect->words) {
        return onda_fail_memory(error);
    }
    for (; used < argc; used++) {
        effect->words[effect->word_count] = strdup(argv[used]);
        if (!effect->words[effect->word_count++]) {
            return onda_fail_memory(error);
        }
    }
    effect->commutes_with =
        (handler->commutes_with & ~(counts_frames(argc, argv) ? ONDA_CHANGES_RATE : 0)) |
        (handler->traits & ONDA_TRAIT_FILTER ? ONDA_CHANGES_CHANNELS : 0);
    if (handler->options) {
        ONDA_TRY(handler->options(effect, error));
    }
    for (size_t i = 0; i < onda_setting_count(effect, effect->stage_count); i++) {
        effect->settings[i].wanted = effect->settings[i].value;
    }
    return ONDA_OK;
}

onda_status onda_effect_make(onda_effect **effect, const onda_effect_handler *handler,
                             struct onda_custom *custom, int argc, const char *const *argv,
                             onda_error *error)
{
    onda_effect *created = calloc(1, sizeof *created);
    if (!created) {
        free(custom);
        return onda_fail_memory(error);
    }
    created->handler = handler;
    created->custom = custom;
    created->headroom = 1;
    onda_status status = initialize(created, argc > 0 ? argc : 0, argv, error);
    if (status == ONDA_OK) {
        *effect = created;
    } else {
        onda_effect_free(created);
    }
    return status;
}

onda_status onda_effect_create(onda_effect **effect, const char *name, int argc,
                               const char *const *argv, onda_error *error)
{
    *effect = NULL;
    const onda_effect_handler *handler = onda_effect_find(name);
    if (!handler) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "there is no effect '%.200s'", name);
    }
    return onda_effect_make(effect, handler, NULL, argc, argv, error);
}

void onda_effect_free(onda_effect *effect)
{
    if (!effect) {
        return;
    }
    onda_effect_stop(effect);
    if (effect->state && effect->handler->free) {
        effect->handler->free(effect);
    }
    for (size_t i = 0; i < effect->word_count; i++) {
        free(effect->words[i]);
    }
    for (size_t i = 0; effect->settings && i < onda_setting_count(effect, effect->stage_count);
         i++) {
        free(effect->settings[i].word);
    }
    free(effect->words);
    free(effect->settings);
    onda_free_aligned(effect->state);
    free(effect->custom);
    free(effect);
}

const char *onda_effect_name(const onda_effect *effect)
{
    return effect->handler->name;
}

unsigned onda_effect_changes(const onda_effect *effect)
{
    return effect->handler->changes;
}

unsigned onda_effect_changes_by_name(const char *name)
{
    const onda_effect_handler *handler = onda_effect_find(name);
    return handler ? handler->changes : 0;
}

unsigned onda_effect_traits(const char *name)
{
    const onda_effect_handler *handler = onda_effect_find(name);
    return handler ? handler->traits : 0;
}

void onda_effect_stated_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    *in = *out = (onda_signal){0};
    if (effect->handler->state_signals) {
        effect->handler->state_signals(effect, in, out);
    }
}

double onda_effect_greatest_gain(const onda_effect *effect)
{
    return effect->started ? effect->max_gain : 0;
}

bool onda_effect_makes_headroom(const onda_effect *effect)
{
    return effect->started && effect->makes_headroom;
}

void onda_effect_set_headroom(onda_effect *effect, double headroom)
{
    if (onda_effect_makes_headroom(effect)) {
        effect->headroom = fmin(headroom, 1);
        onda_effect_update(effect);
    }
}

int64_t onda_effect_discards(const onda_effect *effect)
{
    return effect->started ? effect->discards : 0;
}

void onda_effect_skip(onda_effect *effect, int64_t frames)
{
    int64_t left = onda_effect_discards(effect) - effect->frames_skipped;
    if (frames > 0 && left > 0) {
        effect->frames_skipped += frames < left ? frames : left;
        effect->handler->skip(effect, effect->frames_skipped);
    }
}

static onda_status check_signal(const onda_effect *effect, onda_signal *signal, onda_error *error)
{
    if (!(signal->rate >= ONDA_MIN_RATE && signal->rate <= ONDA_MAX_RATE) || signal->channels < 1 ||
        signal->channels > ONDA_MAX_CHANNELS ||
        (signal->layout && onda_layout_channels(signal->layout) != signal->channels)) {
        return onda_fail_argument(
            error, effect, "audio of %g Hz and %d channels with the layout 0x%llx is impossible",
            signal->rate, signal->channels, (unsigned long long)signal->layout);
    }
    signal->precision = signal->precision > 0 ? signal->precision : ONDA_FULL_PRECISION;
    signal->frames = onda_add_lengths(signal->frames, 0);
    return ONDA_OK;
}

static void set_defaults(onda_effect *effect)
{
    const onda_effect_handler *handler = effect->handler;
    effect->in = effect->out = effect->options.in;
    if (handler->changes & ONDA_CHANGES_PRECISION) {
        effect->out.precision = ONDA_FULL_PRECISION;
    }
    effect->idle = effect->needs_scan = effect->makes_headroom = effect->ends_early = false;
    effect->ended = effect->concluded = effect->in_tail = false;
    effect->discards = effect->tail = effect->latency = 0;
    effect->frames_skipped = effect->frames_scanned = effect->frames_replayed = 0;
    effect->time_scale = handler->changes & ONDA_CHANGES_LENGTH && handler->process ? 0 : 1;
    effect->max_gain = 1;
    onda_live_reset(effect);
}

static onda_status start_handler(onda_effect *effect, onda_error *error)
{
    set_defaults(effect);
    if (effect->handler->start) {
        ONDA_TRY(effect->handler->start(effect, error));
    }
    if (effect->is_live && effect->options.flags & ONDA_KEEP_LIVE) {
        effect->idle = false;
        effect->out.precision = ONDA_FULL_PRECISION;
    }
    if (effect->idle) {
        effect->out = effect->in;
        effect->time_scale = 1;
    }
    effect->out.frames = onda_add_lengths(effect->out.frames, effect->tail);
    effect->silence_left = effect->tail + effect->latency;
    effect->latency_left = effect->latency;
    ONDA_TRY(check_signal(effect, &effect->out, error));
    ONDA_TRY(onda_effect_alloc_views(effect, error));
    onda_effect_update(effect);
    return effect->needs_scan ? onda_spill_create(&effect->spill, effect, error) : ONDA_OK;
}

onda_status onda_effect_start(onda_effect *effect, const onda_effect_options *options,
                              onda_signal *out, onda_error *error)
{
    onda_effect_stop(effect);
    ONDA_TRY(onda_copy_options(&effect->options, sizeof effect->options, options, error));
    ONDA_TRY(check_signal(effect, &effect->options.in, error));
    ONDA_TRY(onda_kernels_choose(&effect->kernels, sizeof(double), error));
    onda_status status = start_handler(effect, error);
    effect->started = true;
    if (status != ONDA_OK) {
        onda_effect_stop(effect);
    } else if (out) {
        *out = effect->out;
    }
    return status;
}

bool onda_effect_is_idle(const onda_effect *effect)
{
    return effect->started && effect->idle;
}

void onda_effect_stop(onda_effect *effect)
{
    if (!effect || !effect->started) {
        return;
    }
    if (effect->handler->stop) {
        effect->handler->stop(effect);
    }
    onda_spill_close(effect->spill);
    effect->spill = NULL;
    onda_arena_free(effect);
    effect->started = false;
}
