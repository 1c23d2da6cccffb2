/* An effect's life cycle, and the second pass for one that must see all its input first. */
#include "base/planes.h"
#include "effect/handler.h"
#include "effect/spill.h"

#include <stdlib.h>
#include <string.h>

static onda_status set_up(onda_effect *effect, int argc, const char *const *argv, onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    int used = 0;
    ONDA_TRY(onda_parameters_parse(effect, argc, argv, &used, error));
    effect->state = calloc(1, onda_max(handler->state_size, 1));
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
    return handler->options ? handler->options(effect, error) : ONDA_OK;
}

onda_status onda_effect_create(onda_effect **effect, const char *name, int argc,
                               const char *const *argv, onda_error *error)
{
    *effect = NULL;
    const onda_effect_handler *handler = onda_effect_find(name);
    if (!handler) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "there is no effect '%.200s'", name);
    }
    onda_effect *made = calloc(1, sizeof *made);
    if (!made) {
        return onda_fail_memory(error);
    }
    made->handler = handler;
    onda_status status = set_up(made, argc > 0 ? argc : 0, argv, error);
    if (status == ONDA_OK) {
        *effect = made;
    } else {
        onda_effect_free(made);
    }
    return status;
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
    free(effect->words);
    free(effect->state);
    free(effect);
}

const char *onda_effect_name(const onda_effect *effect)
{
    return effect->handler->name;
}

static onda_status check_input(const onda_effect *effect, onda_signal *in, onda_error *error)
{
    if (!(in->rate >= ONDA_MIN_RATE && in->rate <= ONDA_MAX_RATE) || in->channels < 1 ||
        in->channels > ONDA_MAX_CHANNELS ||
        (in->layout && onda_layout_channels(in->layout) != in->channels)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "%s: audio of %g Hz and %d channels with the layout 0x%llx is impossible",
                         effect->handler->name, in->rate, in->channels,
                         (unsigned long long)in->layout);
    }
    in->precision = in->precision > 0 ? in->precision : ONDA_FULL_PRECISION;
    in->frames = onda_add_lengths(in->frames, 0);
    return ONDA_OK;
}

static onda_status start_handler(onda_effect *effect, onda_error *error)
{
    effect->in = effect->out = effect->options.in;
    effect->idle = effect->needs_scan = effect->ended = false;
    effect->discards = effect->frames_scanned = 0;
    ONDA_TRY(effect->handler->start(effect, error));
    if (!effect->needs_scan) {
        return ONDA_OK;
    }
    if (effect->in.frames == ONDA_ENDLESS) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "%s: it needs the end of the audio, which never comes: trim it first",
                         effect->handler->name);
    }
    return onda_spill_create(&effect->spill, effect->in.channels, effect->options.temp_directory,
                             error);
}

onda_status onda_effect_start(onda_effect *effect, const onda_effect_options *options,
                              onda_signal *out, onda_error *error)
{
    onda_effect_stop(effect);
    ONDA_TRY(onda_copy_options(&effect->options, sizeof effect->options, options, error));
    ONDA_TRY(check_input(effect, &effect->options.in, error));
    ONDA_TRY(onda_kernels_choose(&effect->kernels, sizeof(double), error));
    effect->started = true;
    onda_status status = start_handler(effect, error);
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
    if (effect && effect->started) {
        if (effect->handler->stop) {
            effect->handler->stop(effect);
        }
        onda_spill_free(effect->spill);
        effect->spill = NULL;
        effect->started = false;
    }
}

size_t onda_flow_copy(onda_flow *flow, int channels, int64_t frames)
{
    size_t count = onda_min(flow->in_frames - flow->used, flow->out_frames - flow->made);
    count = onda_min_left(count, frames);
    onda_planes_copy((void *const *)flow->out, flow->made, (const void *const *)flow->in,
                     flow->used, channels, count, sizeof(double));
    flow->used += count;
    flow->made += count;
    return count;
}

void onda_effect_scan(onda_effect *effect, const double *const *in, size_t frames)
{
    effect->frames_scanned += (int64_t)frames;
    if (effect->handler->scan) {
        effect->handler->scan(effect, in, frames);
    }
}

onda_status onda_effect_end_scan(onda_effect *effect, onda_error *error)
{
    effect->needs_scan = false;
    effect->in.frames = effect->frames_scanned;
    onda_status status = effect->handler->scanned(effect, error);
    effect->idle = false; /* It holds the audio now, so it cannot be passed over. */
    return status;
}

static onda_status begin_step(const onda_effect *effect, onda_flow *flow, onda_error *error)
{
    flow->used = flow->made = 0;
    flow->ended = effect->ended;
    if (!effect->started) {
        return onda_fail(error, ONDA_ERROR_STATE, "%s: the effect has not been started",
                         effect->handler->name);
    }
    return ONDA_OK;
}

onda_status onda_effect_process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    ONDA_TRY(begin_step(effect, flow, error));
    if (flow->ended || flow->in_frames == 0 || flow->out_frames == 0) {
        return ONDA_OK;
    }
    if (effect->needs_scan) {
        onda_effect_scan(effect, flow->in, flow->in_frames);
        flow->used = flow->in_frames;
        return onda_spill_write(effect->spill, flow->in, flow->in_frames, error);
    }
    if (effect->idle && !effect->handler->follows_when_idle) {
        onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
        return ONDA_OK;
    }
    ONDA_TRY(effect->handler->process(effect, flow, error));
    effect->ended = flow->ended;
    return ONDA_OK;
}

/* Processes what was spilled until something is made or nothing is left. */
static onda_status replay(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    while (flow->made == 0 && !effect->ended) {
        onda_flow step = {.out = flow->out, .out_frames = flow->out_frames};
        ONDA_TRY(onda_spill_peek(effect->spill, &step.in, &step.in_frames, error));
        if (step.in_frames == 0) {
            break;
        }
        ONDA_TRY(onda_effect_process(effect, &step, error));
        onda_spill_take(effect->spill, step.used);
        flow->made = step.made;
    }
    return ONDA_OK;
}

onda_status onda_effect_drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    ONDA_TRY(begin_step(effect, flow, error));
    if (flow->out_frames == 0 || effect->idle) {
        return ONDA_OK;
    }
    if (effect->needs_scan) {
        ONDA_TRY(onda_effect_end_scan(effect, error));
    }
    if (effect->spill) {
        ONDA_TRY(replay(effect, flow, error));
    }
    if (flow->made > 0 || !effect->handler->drain) {
        return ONDA_OK;
    }
    return effect->handler->drain(effect, flow, error);
}
