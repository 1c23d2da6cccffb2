#include "convert/resample/resampler.h"

#include "base/planes.h"
#include "base/size.h"
#include "os/memory.h"

#include <math.h>
#include <stdlib.h>

struct onda_resampler {
    onda_resample_plan plan;
    onda_stage *stages[ONDA_MAX_FFT_STAGES + 1];
    int count;

    int64_t frames_in;
    int64_t frames_out;
    bool ratio_changed;

    /* After the input ends, silence is fed to the first stage that still holds any sound. */
    bool finished;
    int64_t total_frames_out;
    int first_active;
    size_t silence_fed;
};

onda_status onda_resampler_create(onda_resampler **created, const onda_resample_plan *plan,
                                  const onda_kernels *kernels, int channels,
                                  const onda_resampler *sibling, onda_error *error)
{
    onda_resampler *resampler = calloc(1, sizeof *resampler);
    *created = resampler;
    if (!resampler) {
        return onda_fail_memory(error);
    }
    resampler->plan = *plan;
    resampler->count = plan->fft_count + plan->has_polyphase;
    onda_stage **stages = resampler->stages;
    if (plan->has_polyphase) {
        const onda_stage *sibling_stage =
            sibling && sibling->plan.has_polyphase ? sibling->stages[sibling->count - 1] : NULL;
        ONDA_TRY(onda_polyphase_stage_create(&stages[plan->fft_count], &plan->polyphase, kernels,
                                             channels, sibling_stage, error));
    }
    for (int i = plan->fft_count - 1; i >= 0; i--) {
        onda_fft_stage_plan stage = plan->fft[i];
        stage.preroll = i + 1 < resampler->count ? stages[i + 1]->history : 0;
        if (plan->has_polyphase && i + 1 == plan->fft_count) {
            stage.next_kaiser = &plan->polyphase.impulse;
        }
        ONDA_TRY(onda_fft_stage_create(&stages[i], &stage, kernels, channels, error));
    }
    onda_resampler_reset(resampler);
    return ONDA_OK;
}

void onda_resampler_free(onda_resampler *resampler)
{
    for (int i = 0; resampler && i < resampler->count; i++) {
        onda_stage *stage = resampler->stages[i];
        if (stage) {
            stage->type->release(stage);
            onda_free_aligned(stage->input);
            onda_free_aligned(stage->output);
            free(stage);
        }
    }
    free(resampler);
}

static size_t free_frames(const onda_stage *stage)
{
    return stage->capacity - onda_min(stage->filled, stage->capacity);
}

static void feed_silence(onda_stage *stage, size_t frames)
{
    onda_planes_clear(stage->input, stage->filled, stage->channels, frames,
                      stage->kernels->real_bytes);
    stage->filled += frames;
}

void onda_resampler_reset(onda_resampler *resampler)
{
    for (int i = 0; i < resampler->count; i++) {
        onda_stage *stage = resampler->stages[i];
        stage->filled = 0;
        stage->ready = 0;
        stage->type->reset(stage);
        feed_silence(stage, stage->history - (i > 0 ? resampler->stages[i - 1]->preroll : 0));
    }
    resampler->frames_in = 0;
    resampler->frames_out = 0;
    resampler->ratio_changed = false;
    resampler->finished = false;
    resampler->first_active = 0;
    resampler->silence_fed = 0;
}

onda_span onda_resampler_space(const onda_resampler *resampler)
{
    const onda_stage *first = resampler->stages[0];
    return (onda_span){first->input, first->filled, resampler->finished ? 0 : free_frames(first)};
}

void onda_resampler_push(onda_resampler *resampler, size_t frames)
{
    resampler->stages[0]->filled += frames;
    resampler->frames_in += (int64_t)frames;
}

static onda_span take(onda_stage *stage, size_t wanted)
{
    onda_span span = {stage->output, stage->output_at, onda_min(stage->ready, wanted)};
    stage->output_at += span.frames;
    stage->ready -= span.frames;
    return span;
}

/* Feeds silence after the end of the input. Once a stage has had twice its capacity of silence it
 * holds no more audio, and the next stage is fed instead. */
static void continue_with_silence(onda_resampler *resampler)
{
    onda_stage *stage = resampler->stages[resampler->first_active];
    if (resampler->silence_fed >= 2 * stage->capacity &&
        resampler->first_active + 1 < resampler->count) {
        resampler->first_active++;
        resampler->silence_fed = 0;
    } else {
        resampler->silence_fed += free_frames(stage);
        feed_silence(stage, free_frames(stage));
    }
}

/* Searches backwards for a stage that has output, and moves that output forward through the later
 * stages. Stops when the last stage has output or is full, or the first needs input. */
static void advance(onda_resampler *resampler, size_t wanted)
{
    int last = resampler->count - 1;
    for (int at = last;;) {
        onda_stage *stage = resampler->stages[at];
        if (stage->ready == 0) {
            stage->type->run(stage, wanted);
        }
        if (at == last && (stage->ready > 0 || free_frames(stage) == 0)) {
            return;
        }
        if (stage->ready > 0) {
            onda_stage *next = resampler->stages[++at];
            onda_span span = take(stage, free_frames(next));
            size_t bytes = next->kernels->real_bytes;
            for (int c = 0; c < next->channels; c++) {
                next->kernels->samples->copy(onda_at(next->input[c], next->filled, bytes),
                                             onda_at(span.planes[c], span.offset, bytes),
                                             span.frames);
            }
            next->filled += span.frames;
        } else if (at > resampler->first_active) {
            at--;
        } else if (resampler->finished) {
            continue_with_silence(resampler);
            at = resampler->first_active;
        } else {
            return;
        }
    }
}

onda_span onda_resampler_pull(onda_resampler *resampler, size_t wanted)
{
    if (resampler->finished) {
        wanted = onda_min_left(wanted, resampler->total_frames_out - resampler->frames_out);
    }
    if (!resampler->finished || wanted > 0) {
        advance(resampler, wanted);
    }
    onda_span span = take(resampler->stages[resampler->count - 1], wanted);
    resampler->frames_out += (int64_t)span.frames;
    return span;
}

static onda_clock *clock_of(const onda_resampler *resampler, int64_t *origin)
{
    return onda_polyphase_clock(resampler->stages[resampler->count - 1], origin);
}

int64_t onda_resampled_length(int64_t frames, double in_rate, double out_rate)
{
    if (!onda_is_count(frames)) {
        return frames;
    }
    double length = floor((double)frames * out_rate / in_rate + 0.5);
    return length <= (double)ONDA_MAX_FRAMES ? (int64_t)length : ONDA_UNKNOWN_LENGTH;
}

int64_t onda_resampler_flush_output(const onda_resampler *resampler)
{
    const onda_resample_plan *plan = &resampler->plan;
    if (resampler->finished) {
        return resampler->total_frames_out - resampler->frames_out;
    }
    if (!resampler->ratio_changed) {
        int64_t left = onda_resampled_length(resampler->frames_in, plan->in_rate, plan->out_rate) -
                       resampler->frames_out;
        return left > 0 ? left : 0;
    }
    /* Round as onda_resampled_length does: count the frames that lie at least half a step before
     * the end. */
    int64_t origin = 0;
    const onda_clock *clock = clock_of(resampler, &origin);
    double end = (double)resampler->frames_in * plan->polyphase_scale + (double)origin;
    return onda_clock_count(clock, onda_fixed_of(fmax(end - onda_clock_step(clock) / 2, 0)));
}

void onda_resampler_finish(onda_resampler *resampler)
{
    if (resampler->finished) {
        return;
    }
    resampler->total_frames_out = resampler->frames_out + onda_resampler_flush_output(resampler);
    resampler->finished = true;
    onda_stage *first = resampler->stages[0];
    if (first->type->finish) {
        first->type->finish(first);
    }
}

int64_t onda_resampler_next_output(const onda_resampler *resampler, int64_t in_frames)
{
    if (resampler->finished) {
        return onda_resampler_flush_output(resampler);
    }
    int64_t frames = in_frames;
    for (int i = 0; i < resampler->count; i++) {
        const onda_stage *stage = resampler->stages[i];
        frames = (int64_t)stage->ready + stage->type->predict(stage, frames);
    }
    return frames;
}

int64_t onda_resampler_history_frames(const onda_resampler *resampler)
{
    double frames = 0;
    double step = 1; /* The resampler's input frames per input frame of this stage. */
    for (int i = 0; i < resampler->count; i++) {
        frames += step * (double)resampler->stages[i]->history;
        if (i < resampler->plan.fft_count) {
            onda_ratio ratio = resampler->plan.fft[i].ratio;
            step *= (double)ratio.down / (double)ratio.up;
        }
    }
    return (int64_t)ceil(frames);
}

double onda_resampler_delay(const onda_resampler *resampler)
{
    const onda_resample_plan *plan = &resampler->plan;
    double reached = (double)resampler->frames_out * plan->in_rate / plan->out_rate;
    if (resampler->ratio_changed) {
        int64_t origin = 0;
        onda_fixed at = clock_of(resampler, &origin)->at;
        at.whole -= origin;
        reached = onda_fixed_value(at) / plan->polyphase_scale;
    }
    bool has_ended = resampler->finished && resampler->frames_out == resampler->total_frames_out;
    return has_ended ? 0 : fmax((double)resampler->frames_in - reached, 0);
}

static onda_status check_change(const onda_resampler *resampler, int64_t over_frames,
                                onda_error *error)
{
    if (!resampler || !resampler->plan.polyphase.variable) {
        return onda_fail(error, ONDA_ERROR_STATE,
                         "the ratio is fixed: make the converter with variable_rate");
    }
    if (resampler->finished) {
        return onda_fail(error, ONDA_ERROR_STATE, "the ratio cannot change after a flush");
    }
    if (over_frames < 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "a change cannot take %lld frames",
                         (long long)over_frames);
    }
    return ONDA_OK;
}

/* With a tracking filter, the limit is the max_ratio option. Otherwise the ratio may become 1024
 * times smaller or larger. */
static onda_status check_ratio(const onda_resampler *resampler, double ratio, onda_error *error)
{
    const onda_resample_plan *plan = &resampler->plan;
    double first = plan->in_rate / plan->out_rate;
    double min_ratio = fmin(first, 1) / 1024;
    double max_ratio =
        plan->polyphase.max_step != 0 ? plan->polyphase.max_step : fmin(first * 1024, 0x1p28);
    if (!(ratio >= min_ratio && ratio <= max_ratio * (1 + 1e-12))) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the ratio would be %g, but must stay from %g to %g", ratio, min_ratio,
                         max_ratio);
    }
    return ONDA_OK;
}

onda_status onda_resampler_compensate(onda_resampler *resampler, int64_t extra_frames,
                                      int64_t over_frames, onda_error *error)
{
    ONDA_TRY(check_change(resampler, over_frames, error));
    if (extra_frames != 0 && (over_frames == 0 || extra_frames >= over_frames)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%lld frames cannot be fitted into %lld",
                         (long long)extra_frames, (long long)over_frames);
    }
    int64_t origin = 0;
    onda_clock *clock = clock_of(resampler, &origin);
    double factor = extra_frames != 0 ? 1 - (double)extra_frames / (double)over_frames : 1;
    double ratio = onda_fixed_value(clock->step) / resampler->plan.polyphase_scale;
    ONDA_TRY(check_ratio(resampler, ratio * factor, error));
    onda_clock_scale_step(clock, factor, extra_frames != 0 ? over_frames : 0);
    resampler->ratio_changed |= extra_frames != 0;
    return ONDA_OK;
}

onda_status onda_resampler_ramp(onda_resampler *resampler, double ratio, int64_t over_frames,
                                onda_error *error)
{
    ONDA_TRY(check_change(resampler, over_frames, error));
    ONDA_TRY(check_ratio(resampler, ratio, error));
    int64_t origin = 0;
    onda_clock_ramp(clock_of(resampler, &origin), ratio * resampler->plan.polyphase_scale,
                    over_frames);
    resampler->ratio_changed = true;
    return ONDA_OK;
}
