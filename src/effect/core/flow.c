/* Moves audio through an effect, and does the work that all handlers need: ramping parameters,
 * replacing NaNs, flushing denormals, feeding tails, removing latency, and scanning the whole
 * input. */
#include "base/cpu.h"
#include "effect/core/runtime.h"
#include "effect/core/spill.h"

bool onda_effect_works_in_place(const onda_effect *effect)
{
    return effect->handler->transform && effect->in.channels == effect->out.channels &&
           effect->latency == 0 && !effect->needs_scan;
}

static const double silence[256];

onda_status onda_effect_alloc_views(onda_effect *effect, onda_error *error)
{
    size_t ins = (size_t)effect->in.channels;
    effect->in_view = onda_arena_alloc(effect, ins, sizeof *effect->in_view);
    effect->sanitized = onda_arena_alloc(effect, ins, sizeof *effect->sanitized);
    effect->silence_view = onda_arena_alloc(effect, ins, sizeof *effect->silence_view);
    effect->out_view =
        onda_arena_alloc(effect, (size_t)effect->out.channels, sizeof *effect->out_view);
    if (!effect->in_view || !effect->sanitized || !effect->silence_view || !effect->out_view) {
        return onda_fail_memory(error);
    }
    for (size_t c = 0; c < ins; c++) {
        effect->silence_view[c] = silence;
    }
    return ONDA_OK;
}

/* Points `in_view` at the input from `at` on, and returns how many frames the handler may take. If
 * the handler needs finite samples, the view ends before the first frame that has a NaN or
 * infinity. That frame is then passed alone, with zeros in place of the bad samples. */
static size_t prepare_input(const onda_effect *effect, const double *const *in, size_t at,
                            size_t frames)
{
    if (effect->handler->max_frames > 0) {
        frames = onda_min(frames, effect->handler->max_frames);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        effect->in_view[c] = in[c] + at;
        if (effect->handler->needs_finite) {
            frames = effect->kernels->vector->count_sane(in[c] + at, frames);
        }
    }
    for (int c = 0; frames == 0 && c < effect->in.channels; c++) {
        effect->sanitized[c] = fabs(in[c][at]) < ONDA_SANE_LIMIT ? in[c][at] : 0;
        effect->in_view[c] = &effect->sanitized[c];
    }
    return onda_max(frames, 1);
}

void onda_effect_scan(onda_effect *effect, const double *const *in, size_t frames)
{
    effect->frames_scanned += (int64_t)frames;
    onda_float_mode mode = onda_flush_denormals();
    for (size_t at = 0; effect->handler->scan && at < frames;) {
        size_t count = prepare_input(effect, in, at, frames - at);
        effect->handler->scan(effect, effect->in_view, count);
        at += count;
    }
    onda_restore_float_mode(mode);
}

onda_status onda_effect_end_scan(onda_effect *effect, onda_error *error)
{
    effect->needs_scan = false;
    effect->in.frames = effect->frames_scanned;
    effect->frames_scanned = 0;
    ONDA_TRY(effect->handler->scanned(effect, error));
    effect->idle = false; /* The effect now holds the audio, so it cannot be skipped. */
    effect->silence_left = effect->tail + effect->latency;
    effect->latency_left = effect->latency;
    onda_effect_update(effect);
    return ONDA_OK;
}

static onda_status call_handler(onda_effect *effect, onda_flow *step, onda_error *error)
{
    if (effect->handler->transform) {
        step->used = step->made = step->in_frames;
        effect->handler->transform(effect, step->in, step->out, step->made);
    } else {
        ONDA_TRY(effect->handler->process(effect, step, error));
    }
    size_t early = onda_min_left(step->made, effect->latency_left);
    if (early > 0) {
        step->made -= early;
        effect->latency_left -= (int64_t)early;
        onda_copy_frames(step->out, 0, (const double *const *)step->out, early,
                         effect->out.channels, step->made);
    }
    return ONDA_OK;
}

static onda_status run_segments(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    onda_live_poll(effect);
    while (flow->used < flow->in_frames && flow->made < flow->out_frames && !flow->ended) {
        for (int c = 0; c < effect->out.channels; c++) {
            effect->out_view[c] = flow->out[c] + flow->made;
        }
        onda_flow step = {.in = effect->in_view, .out = effect->out_view};
        step.out_frames = flow->out_frames - flow->made;
        size_t frames = flow->in_frames - flow->used;
        if (effect->ramping) {
            onda_live_step(effect);
            frames = 1;
        } else if (effect->handler->transform) {
            frames = onda_min(frames, step.out_frames);
        }
        step.in_frames = prepare_input(effect, flow->in, flow->used, frames);
        ONDA_TRY(call_handler(effect, &step, error));
        flow->used += step.used;
        flow->made += step.made;
        flow->ended = step.ended;
        if (step.used < step.in_frames) {
            break;
        }
    }
    return ONDA_OK;
}

static onda_status run(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    onda_float_mode mode = onda_flush_denormals();
    onda_status status = run_segments(effect, flow, error);
    onda_restore_float_mode(mode);
    effect->ended = flow->ended;
    return status;
}

static onda_status expect_started(const onda_effect *effect, onda_error *error)
{
    if (!effect->started) {
        return onda_fail(error, ONDA_ERROR_STATE, "%s: the effect has not been started",
                         effect->handler->name);
    }
    return ONDA_OK;
}

static onda_status begin_step(const onda_effect *effect, onda_flow *flow, onda_error *error)
{
    flow->used = flow->made = 0;
    flow->ended = effect->ended;
    return expect_started(effect, error);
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
        return onda_spill_write(effect->spill, flow->in, 0, flow->in_frames, error);
    }
    if (effect->idle && !effect->is_live) {
        onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
        return ONDA_OK;
    }
    return run(effect, flow, error);
}

/* Ends the first scan, and runs any further scans from the spill. */
static onda_status finish_scans(onda_effect *effect, onda_error *error)
{
    ONDA_TRY(onda_effect_end_scan(effect, error));
    while (effect->needs_scan) {
        onda_spill_view view;
        ONDA_TRY(onda_spill_from(effect->spill, effect->frames_scanned, &view, error));
        onda_effect_scan(effect, view.planes, view.frames);
        if (view.frames == 0) {
            ONDA_TRY(onda_effect_end_scan(effect, error));
        }
    }
    return ONDA_OK;
}

/* Processes the spilled audio and then the tail's silence, until there is some output or no input
 * is left. */
static onda_status run_remainder(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    while (flow->made == 0 && !effect->ended) {
        onda_spill_view view = {0};
        if (effect->spill) {
            ONDA_TRY(onda_spill_from(effect->spill, effect->frames_replayed, &view, error));
        }
        onda_flow step = {view.planes, view.frames, flow->out, flow->out_frames, 0, 0, false};
        if (view.frames == 0) {
            effect->in_tail = true;
            step.in = effect->silence_view;
            step.in_frames = onda_min_left(ONDA_COUNT(silence), effect->silence_left);
        }
        if (step.in_frames == 0) {
            break;
        }
        ONDA_TRY(run(effect, &step, error));
        effect->frames_replayed += view.frames > 0 ? (int64_t)step.used : 0;
        effect->silence_left -= view.frames > 0 ? 0 : (int64_t)step.used;
        flow->made = step.made;
    }
    return ONDA_OK;
}

onda_status onda_effect_conclude(onda_effect *effect, onda_error *error)
{
    ONDA_TRY(expect_started(effect, error));
    bool is_due = effect->handler->conclude && !effect->concluded;
    effect->concluded = true;
    return is_due ? effect->handler->conclude(effect, error) : ONDA_OK;
}

onda_status onda_effect_drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    ONDA_TRY(begin_step(effect, flow, error));
    if (flow->out_frames == 0 || effect->idle) {
        return ONDA_OK;
    }
    if (effect->needs_scan) {
        ONDA_TRY(finish_scans(effect, error));
    }
    ONDA_TRY(run_remainder(effect, flow, error));
    if (flow->made == 0 && effect->handler->drain) {
        onda_float_mode mode = onda_flush_denormals();
        onda_status status = effect->handler->drain(effect, flow, error);
        onda_restore_float_mode(mode);
        ONDA_TRY(status);
    }
    return flow->made > 0 || effect->is_in_chain ? ONDA_OK : onda_effect_conclude(effect, error);
}
