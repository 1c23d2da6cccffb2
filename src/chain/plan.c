/* Starts the effects, adds the steps that the output needs, and opens it.
 *
 * By SoX's rules, channels are reduced before the rate changes and increased after, both before any
 * dither that was asked for; and dither is added last if an output of under 24 bits loses
 * precision. */
#include "format/plan.h"
#include "base/planes.h"
#include "base/text.h"
#include "chain/metadata.h"

#include <string.h>

typedef struct planner {
    onda_chain *chain;
    onda_signal target;  /* A rate or channel count of 0 is left to the audio. */
    size_t next;         /* The first link that is not started. */
    onda_signal natural; /* The rate and channels so far, but for provisional changes. */
    onda_effect *maker;  /* Of the headroom that the audio has; NULL if it has none. */
    onda_writer_plan file;
} planner;

static const onda_signal *signal_so_far(const planner *plan)
{
    return onda_chain_signal(plan->chain, plan->next - 1);
}

/* Where the file cannot hold the rate or channels that the audio would end with, aims at others. */
static onda_signal fitted_target(const planner *plan, const onda_log *log)
{
    onda_signal target = plan->target;
    onda_signal wanted = plan->natural;
    wanted.rate = target.rate != 0 ? target.rate : wanted.rate;
    wanted.channels = target.channels != 0 ? target.channels : wanted.channels;
    onda_signal fit = onda_writer_plan_fit(&plan->file, wanted);
    if (fit.rate != wanted.rate) {
        onda_warn(log, "%s cannot hold %g Hz, so the output gets %g Hz", plan->file.type,
                  wanted.rate, fit.rate);
        target.rate = fit.rate;
    }
    if (fit.channels != wanted.channels) {
        onda_warn(log, "%s cannot hold %d-channel audio, so the output gets %d-channel",
                  plan->file.type, wanted.channels, fit.channels);
        target.channels = fit.channels;
        target.layout = 0;
    }
    return target;
}

/* The rate and channels that the output would get if the effects ended here. */
static onda_signal aim(const planner *plan)
{
    onda_signal target = fitted_target(plan, &(onda_log){0});
    target.rate = target.rate != 0 ? target.rate : plan->natural.rate;
    target.channels = target.channels != 0 ? target.channels : plan->natural.channels;
    return target;
}

/* An effect that makes headroom takes off the greatest gains of those after it, up to one that
 * cannot tell its own. */
static void account_for_gain(planner *plan, onda_effect *effect)
{
    if (plan->maker && effect->greatest_gain > 1) {
        plan->maker->headroom /= effect->greatest_gain;
        onda_effect_update(plan->maker);
    }
    if (effect->makes_headroom || effect->greatest_gain == 0) {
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

static onda_status start_next(planner *plan, onda_error *error)
{
    onda_chain *chain = plan->chain;
    onda_effect *effect = chain->links[plan->next].effect;
    onda_effect_options options = {.size = sizeof options,
                                   .in = *signal_so_far(plan),
                                   .target_rate = aim(plan).rate,
                                   .target_precision = plan->target.precision,
                                   .seed = chain->options.seed + plan->next,
                                   .temp_directory = chain->options.temp_directory,
                                   .log = chain->options.log,
                                   .target_channels = plan->target.channels,
                                   .standard_input = chain->options.standard_input,
                                   .standard_output = chain->options.standard_output,
                                   .report = chain->options.report,
                                   .flags = chain->options.flags};
    effect->headroom_before = plan->maker ? plan->maker->headroom : 0;
    ONDA_TRY(onda_effect_start(effect, &options, NULL, error));
    account_for_gain(plan, effect);
    note_signal(plan, effect);
    if (onda_effect_is_idle(effect)) {
        onda_chain_remove(chain, plan->next);
    } else {
        plan->next++;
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

static onda_status add_conversions(planner *plan, onda_error *error)
{
    plan->target = fitted_target(plan, &plan->chain->options.log);
    int channels = aim(plan).channels;
    char count[16];
    onda_text text = onda_text_in(count, sizeof count);
    onda_text_add(&text, "%d", channels);
    if (channels < signal_so_far(plan)->channels) {
        ONDA_TRY(add_step(plan, "channels", count, error));
    }
    ONDA_TRY(add_step(plan, "rate", NULL, error));
    if (channels > signal_so_far(plan)->channels) {
        ONDA_TRY(add_step(plan, "channels", count, error));
    }
    return ONDA_OK;
}

static onda_status add_dither(planner *plan, onda_error *error)
{
    const onda_source *source = &plan->chain->source;
    int bits = plan->target.precision;
    int precision = signal_so_far(plan)->precision;
    if (plan->chain->options.no_dither || bits >= 24 || precision <= bits) {
        return ONDA_OK;
    }
    /* Of joined inputs, those that fit the output as they are must stay exact. */
    bool some_fit = source->least_precision <= bits && precision == source->signal.precision;
    return add_step(plan, "dither", some_fit ? "-a" : NULL, error);
}

static onda_status start_effects(planner *plan, onda_error *error)
{
    onda_chain *chain = plan->chain;
    while (plan->next < chain->link_count) {
        if (strcmp(onda_effect_name(chain->links[plan->next].effect), "dither") == 0) {
            ONDA_TRY(add_conversions(plan, error));
        }
        ONDA_TRY(start_next(plan, error));
    }
    ONDA_TRY(add_conversions(plan, error));
    ONDA_TRY(add_dither(plan, error));
    for (size_t i = 0; i < chain->link_count; i++) {
        int channels = onda_chain_signal(chain, i)->channels;
        onda_link *link = &chain->links[i];
        if (link->effect && onda_effect_works_in_place(link->effect)) {
            link->block = link[-1].block;
            link->capacity = link[-1].capacity;
            continue;
        }
        link->capacity = onda_block_frames(channels);
        link->block = link->own = onda_planes_alloc_double(channels, link->capacity);
        if (!link->own) {
            return onda_fail_memory(error);
        }
    }
    return ONDA_OK;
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

static onda_status open_output(onda_chain *chain, const char *path, onda_writer_options output,
                               onda_error *error)
{
    planner plan = {
        .chain = chain, .target = output.signal, .next = 1, .natural = chain->source.signal};
    if (plan.target.channels == 0) {
        plan.target.channels = onda_layout_channels(plan.target.layout);
    }
    ONDA_TRY(check_target(&plan.target, error));
    const onda_file_info *first = onda_reader_info(chain->source.inputs[0].reader);
    int precision = output.signal.precision;
    onda_writer_plan file;
    ONDA_TRY(onda_writer_plan_make(
        &file, path, &output, precision != 0 ? NULL : &first->encoding,
        precision != 0 ? precision : onda_encoding_precision(&first->encoding), error));
    plan.file = file;
    plan.target.precision = file.precision;
    ONDA_TRY(start_effects(&plan, error));

    output.encoding = file.encoding;
    output.signal = *signal_so_far(&plan);
    output.signal.layout = plan.target.layout ? plan.target.layout : output.signal.layout;
    const int64_t most_frames = INT64_C(1) << 40; /* Eight months at 48 kHz. */
    if (file.is_regular_file && output.signal.frames > most_frames) {
        return onda_fail(
            error, ONDA_ERROR_ARGUMENT, "the audio %s, and '%.400s' would fill the disk: trim it",
            output.signal.frames == ONDA_ENDLESS ? "never ends" : "is over 2^40 frames long",
            path ? path : "the output");
    }
    return onda_chain_open_writer(chain, &file, path, output, error);
}

onda_status onda_chain_open_output(onda_chain *chain, const char *path,
                                   const onda_writer_options *options, onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    chain->phase = ONDA_CHAIN_OVER;
    if (chain->source.count == 0) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has no input");
    }
    onda_writer_options output;
    ONDA_TRY(onda_copy_options(&output, sizeof output, options, error));
    output.log = output.log.warn ? output.log : chain->options.log;
    ONDA_TRY(open_output(chain, path, output, error));
    chain->phase = ONDA_CHAIN_OPEN;
    return ONDA_OK;
}
