#include "chain/plan.h"

#include "chain/chain.h"
#include "chain/head.h"
#include "chain/parts.h"
#include "codec/coding.h"
#include "effect/loudness/meter.h"

#include <stdlib.h>

typedef struct planner {
    onda_chain *chain;
    onda_signal target;    /* A rate or channel count of 0 follows the audio. */
    size_t next;           /* The first link that is not started. */
    onda_signal natural;   /* The rate and channels so far, leaving out provisional changes. */
    onda_effect *maker;    /* The effect that made the audio's headroom; NULL if it has none. */
    onda_writer_plan file; /* Zeroed unless an output is about to be opened. */
    bool headroom_ended;   /* Later effects add nothing to the maker's headroom. */
    /* The last effects whose level a change of rate, or of channels, would spoil; or NULL. */
    const char *needs_rate;
    const char *needs_channels;
    bool may_clip;
    bool is_guarded;
} planner;

static const onda_signal *signal_so_far(const planner *plan)
{
    return onda_chain_signal(plan->chain, plan->next - 1);
}

/* A device often needs another rate or other channels, so that gets no warning. */
static const onda_log *conversion_log(const planner *plan)
{
    static const onda_log silent = {0};
    return plan->file.device.size != 0 ? &silent : &plan->chain->options.log;
}

/* The target, with another rate or other channels if the file cannot hold those of the audio.
 * `which` has the ONDA_CHANGES_ flags of the members to fit. */
static onda_signal fitted_target(const planner *plan, unsigned which, const onda_log *log)
{
    onda_signal target = plan->target;
    onda_signal wanted = plan->natural;
    wanted.rate = target.rate != 0 ? target.rate : wanted.rate;
    wanted.channels = target.channels != 0 ? target.channels : wanted.channels;
    onda_signal fit = plan->file.format ? onda_writer_plan_fit(&plan->file, wanted) : wanted;
    if (plan->file.format && plan->file.format->defaults_to_mono && target.channels == 0) {
        fit.channels = 1;
    }
    if (which & ONDA_CHANGES_RATE && fit.rate != wanted.rate) {
        onda_warn(log, "%s cannot hold %g Hz, so the output gets %g Hz", plan->file.type,
                  wanted.rate, fit.rate);
        target.rate = fit.rate;
    }
    if (which & ONDA_CHANGES_CHANNELS && fit.channels != wanted.channels) {
        onda_warn(log, "%s cannot hold %d-channel audio, so the output gets %d-channel",
                  plan->file.type, wanted.channels, fit.channels);
        target.channels = fit.channels;
        target.layout = 0;
    }
    return target;
}

/* The rate and channels that the output would get if the effects ended here. */
static onda_signal expected_output(const planner *plan)
{
    onda_signal target = fitted_target(plan, ONDA_ANY_CONVERSION, &(onda_log){0});
    target.rate = target.rate != 0 ? target.rate : plan->natural.rate;
    target.channels = target.channels != 0 ? target.channels : plan->natural.channels;
    return target;
}

/* As in SoX, an idle `gain` or `remix` ends the headroom too, but an idle `vol` does not. */
static bool ends_headroom(const onda_effect *effect)
{
    const onda_effect_handler *handler = effect->handler;
    return handler->traits & ONDA_TRAIT_ENDS_HEADROOM &&
           (!effect->idle || handler->traits & ONDA_TRAIT_NORMALIZES ||
            handler->changes & ONDA_CHANGES_CHANNELS);
}

/* An effect that makes headroom lowers the level by the maximum gains of the effects after it, up
 * to the first one that ends headroom. It can be reclaimed until an effect cannot state its gain.
 */
static void account_for_gain(planner *plan, onda_effect *effect)
{
    if (plan->maker && !plan->headroom_ended && effect->max_gain > 1) {
        onda_effect_set_headroom(plan->maker, plan->maker->headroom / effect->max_gain);
    }
    plan->headroom_ended =
        !effect->makes_headroom && (plan->headroom_ended || ends_headroom(effect));
    if (effect->makes_headroom || effect->max_gain == 0) {
        plan->maker = effect->makes_headroom ? effect : NULL;
    }
}

static void note_signal(planner *plan, const onda_effect *effect)
{
    unsigned changes = effect->handler->is_provisional ? 0 : effect->handler->changes;
    if (changes & ONDA_CHANGES_RATE) {
        plan->natural.rate = effect->out.rate;
    }
    if (changes & ONDA_CHANGES_CHANNELS) {
        plan->natural.channels = effect->out.channels;
    }
}

/* Moves past a started effect. */
static void pass_link(planner *plan)
{
    const onda_effect *effect = plan->chain->links[plan->next++].effect;
    plan->may_clip |= (effect->handler->changes & ONDA_CHANGES_PRECISION) != 0;
    if (effect->handler->spoiled_by & ONDA_CHANGES_RATE) {
        plan->needs_rate = effect->handler->name;
    }
    if (effect->handler->spoiled_by & ONDA_CHANGES_CHANNELS) {
        plan->needs_channels = effect->handler->name;
    }
    note_signal(plan, effect);
}

/* Warns if a conversion that the output needs had to come after an effect that sets the level. */
static void check_level_holds(planner *plan, const onda_link *link)
{
    const onda_signal *in = &link->effect->in;
    const onda_signal *out = &link->effect->out;
    bool resamples = in->rate != out->rate;
    bool is_for_output =
        link->words_at == SIZE_MAX ||
        (resamples ? out->rate == plan->target.rate : out->channels == plan->target.channels);
    const char **name = resamples ? &plan->needs_rate : &plan->needs_channels;
    if (*name && link->effect->handler->describe_conversion && is_for_output &&
        (resamples || in->channels != out->channels)) {
        const char *conversion = resamples ? "rate" : "channels";
        onda_warn(conversion_log(plan),
                  "%s: its level may not hold, since the change of %s comes after it; put %s last",
                  *name, conversion, *name);
        *name = NULL;
    }
}

static double encoder_overshoot_db(const planner *plan)
{
    const onda_writer *writer = plan->chain->output.writer;
    onda_coding coding = (writer ? onda_writer_info(writer)->encoding : plan->file.encoding).coding;
    return onda_coding_overshoot_db(coding);
}

static onda_status start_next(planner *plan, onda_error *error)
{
    onda_chain *chain = plan->chain;
    onda_effect *effect = chain->links[plan->next].effect;
    onda_effect_options options = {.size = sizeof options,
                                   .in = *signal_so_far(plan),
                                   .target_rate = expected_output(plan).rate,
                                   .target_precision = plan->target.precision,
                                   .seed = chain->options.seed + plan->next +
                                           (uint64_t)chain->carry.frame,
                                   .temp_directory = chain->options.temp_directory,
                                   .log = chain->options.log,
                                   .target_channels = plan->target.channels,
                                   .standard_input = chain->options.standard_input,
                                   .standard_output = chain->options.standard_output,
                                   .report = chain->options.report,
                                   .cache = chain->options.cache,
                                   .flags = chain->options.flags & ONDA_KEEP_LIVE};
    if (effect->handler->spoiled_by &&
        options.in.channels == onda_layout_channels(plan->target.layout)) {
        options.in.layout = plan->target.layout; /* The loudness depends on the speakers. */
    }
    options.headroom = plan->maker ? plan->maker->headroom : effect->options.headroom;
    effect->encoder_overshoot_db = encoder_overshoot_db(plan);
    effect->is_fused = onda_head_can_fuse(chain, plan->next);
    ONDA_TRY(onda_effect_start(effect, &options, NULL, error));
    account_for_gain(plan, effect);
    if (onda_effect_is_idle(effect)) {
        note_signal(plan, effect);
        onda_chain_remove(chain, plan->next);
    } else {
        chain->links[plan->next].signal = effect->out;
        chain->links[plan->next].origin = chain->carry.frame;
        chain->head.link += effect->is_fused;
        check_level_holds(plan, &chain->links[plan->next]);
        pass_link(plan);
    }
    return ONDA_OK;
}

/* `argument` may be NULL. */
static onda_status add_step(planner *plan, const char *name, const char *argument,
                            onda_error *error)
{
    const char *words[] = {name, argument};
    ONDA_TRY(onda_chain_insert(plan->chain, plan->next, argument ? 2 : 1, words, error));
    return start_next(plan, error);
}

/* The conversions that can go before the next effect, so that the level which it sets holds in the
 * output. The effects after it must mean the same on the converted audio. */
static unsigned movable_conversions(const planner *plan)
{
    const onda_chain *chain = plan->chain;
    unsigned which = expected_output(plan).rate >= ONDA_METER_MIN_RATE ? ONDA_ANY_CONVERSION
                                                                       : ONDA_CHANGES_CHANNELS;
    for (size_t i = plan->next;
         i < chain->link_count && !chain->links[i].effect->handler->is_dither; i++) {
        which &= chain->links[i].effect->commutes_with;
    }
    return which;
}

/* `which` has the ONDA_CHANGES_ flags of the conversions to add. */
static onda_status add_conversions(planner *plan, unsigned which, onda_error *error)
{
    if (plan->chain->options.flags & ONDA_NO_ADDED_STEPS) {
        return ONDA_OK;
    }
    plan->target = fitted_target(plan, which, conversion_log(plan));
    onda_signal from = *signal_so_far(plan);
    onda_signal to = expected_output(plan);
    bool mixes = which & ONDA_CHANGES_CHANNELS && to.channels != from.channels;
    char count[16];
    onda_text text = onda_text_in(count, sizeof count);
    onda_text_add(&text, "%d", to.channels);
    if (mixes && to.channels < from.channels) {
        ONDA_TRY(add_step(plan, "channels", count, error));
    }
    if (which & ONDA_CHANGES_RATE) {
        ONDA_TRY(add_step(plan, "rate", plan->chain->options.rate_option, error));
    }
    if (mixes && to.channels > from.channels) {
        ONDA_TRY(add_step(plan, "channels", count, error));
    }
    return ONDA_OK;
}

static onda_status add_dither(planner *plan, onda_error *error)
{
    const onda_source *source = &plan->chain->source;
    int bits = plan->target.precision;
    int precision = signal_so_far(plan)->precision;
    const onda_chain_options *options = &plan->chain->options;
    if (options->no_dither || options->flags & ONDA_NO_ADDED_STEPS || bits <= 0 || bits >= 24 ||
        precision <= bits) {
        return ONDA_OK;
    }
    /* Among joined inputs, those that already fit the output must stay exact. */
    bool some_fit = source->min_precision <= bits && precision == source->signal.precision;
    return add_step(plan, "dither", some_fit ? "-a" : NULL, error);
}

/* Nothing clips between effects, so one gain at their end guards them all. */
static onda_status add_guard(planner *plan, onda_error *error)
{
    onda_chain *chain = plan->chain;
    bool is_due = !plan->is_guarded;
    plan->is_guarded = true;
    if (is_due && chain->options.flags & ONDA_NORMALIZE) {
        char level[32];
        onda_text text = onda_text_in(level, sizeof level);
        onda_text_add(&text, "%.17g", chain->options.peak_db);
        return add_step(plan, "norm", level, error);
    }
    if (!is_due || !(chain->options.flags & ONDA_GUARD) || !plan->may_clip) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_chain_insert(chain, plan->next, 2, (const char *[]){"gain", "-r"}, error));
    chain->links[plan->next].effect->options.headroom = 1;
    plan->maker = NULL;
    return start_next(plan, error);
}

static size_t frames_within(size_t frames, size_t bytes, int channels)
{
    return bytes > 0 ? onda_min(frames, onda_max(bytes / 4 / (size_t)channels, 1)) : frames;
}

static onda_status make_blocks(onda_chain *chain, onda_error *error)
{
    const onda_chain_options *options = &chain->options;
    size_t input_bytes =
        options->most_input_bytes > 0 ? options->most_input_bytes : options->most_block_bytes;
    size_t carried = chain->carry.count;
    for (size_t i = carried > 0 ? carried + 1 : 0; i < chain->link_count; i++) {
        int channels = onda_chain_signal(chain, i)->channels;
        onda_link *link = &chain->links[i];
        onda_free_aligned((void *)link->own);
        *link = (onda_link){link->effect, link->words_at, link->signal, .origin = link->origin};
        if (i > chain->head.link && onda_effect_works_in_place(link->effect)) {
            link->block = link[-1].block;
            link->capacity = link[-1].capacity;
        } else if (i >= chain->head.link) {
            link->capacity =
                frames_within(onda_block_frames(channels),
                              i == 0 ? input_bytes : options->most_block_bytes, channels);
            link->block = link->own = onda_planes_alloc_double(channels, link->capacity);
            if (!link->own) {
                return onda_fail_memory(error);
            }
        }
    }
    const onda_source *source = &chain->source;
    size_t max_frames = frames_within(source->block_frames, input_bytes, source->signal.channels);
    return carried > 0 ? ONDA_OK : onda_head_start(chain, max_frames, error);
}

static onda_status start_effects(planner *plan, onda_error *error)
{
    onda_chain *chain = plan->chain;
    plan->next = 1;
    plan->natural = chain->source.signal;
    plan->may_clip = !chain->source.is_bounded;
    while (plan->next <= chain->carry.count) {
        pass_link(plan);
    }
    while (plan->next < chain->link_count) {
        const onda_effect_handler *handler = chain->links[plan->next].effect->handler;
        if (handler->spoiled_by) {
            ONDA_TRY(add_conversions(plan, movable_conversions(plan), error));
        }
        if (handler->is_dither) {
            ONDA_TRY(add_conversions(plan, ONDA_ANY_CONVERSION, error));
            ONDA_TRY(plan->next + 1 == chain->link_count ? add_guard(plan, error) : ONDA_OK);
        }
        ONDA_TRY(start_next(plan, error));
    }
    ONDA_TRY(add_conversions(plan, ONDA_ANY_CONVERSION, error));
    ONDA_TRY(add_guard(plan, error));
    ONDA_TRY(add_dither(plan, error));
    return make_blocks(chain, error);
}

static onda_status check_target(const onda_signal *target, onda_error *error)
{
    if (target->rate != 0 && !(target->rate >= ONDA_MIN_RATE && target->rate <= ONDA_MAX_RATE)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the output's rate is %g Hz, but must be from %g to %g", target->rate,
                         ONDA_MIN_RATE, ONDA_MAX_RATE);
    }
    if (target->channels < 0 || target->channels > ONDA_MAX_CHANNELS) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the output has %d channels, but must have 1 to %d", target->channels,
                         ONDA_MAX_CHANNELS);
    }
    return ONDA_OK;
}

onda_status onda_chain_begin_planning(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    if (chain->output.writer) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain's last output has not been closed");
    }
    chain->phase = ONDA_CHAIN_OVER;
    if (chain->source.count == 0 && !chain->source.pushed.exists) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has no input");
    }
    if (!chain->has_parts) {
        ONDA_TRY(onda_source_finalize(&chain->source, &chain->options.log, error));
        chain->progress.rate = chain->source.signal.rate;
    }
    return ONDA_OK;
}

onda_status onda_chain_plan(onda_chain *chain, onda_signal target, const onda_writer_plan *file,
                            onda_error *error)
{
    planner plan = {.chain = chain, .target = target};
    if (target.channels == 0) {
        plan.target.channels = onda_layout_channels(target.layout);
    }
    if (file) {
        plan.file = *file;
    }
    ONDA_TRY(check_target(&plan.target, error));
    ONDA_TRY(onda_part_resume(chain, error));
    ONDA_TRY(start_effects(&plan, error));
    chain->target_layout = chain->options.flags & ONDA_NO_ADDED_STEPS ? 0 : plan.target.layout;
    return ONDA_OK;
}
