#include "effect/loudness/look_ahead.h"

#include "dsp/approximate.h"
#include "effect/level/gains.h"
#include "effect/loudness/true_peak.h"

enum {
    MARGIN = 4 /* The frames on each side of a peak that get its full gain reduction. */
};

/* Reductions are averaged as integer multiples of this unit, so the running sums never drift. */
static const double unit = 0x1p-36;

typedef struct average {
    int64_t *values;
    int64_t sum;
} average;

/* Smooths the gain reduction that each frame requires into the reduction that is applied. */
typedef struct envelope {
    /* A sliding maximum of the last `hold` values, by van Herk's algorithm. It keeps the maximum of
     * the current run of `hold` values so far, and the suffix maxima of the previous run. */
    size_t hold;
    size_t hold_at;
    double *required_history;
    double run_max;

    double release_pole; /* The factor by which the reduction decays in each frame. */
    double reduction;
    size_t span; /* The length of each moving average. */
    size_t span_at;
    average averages[2];
    size_t idle_frames; /* The frames since there was any reduction. */
} envelope;

struct onda_look_ahead {
    const onda_effect *effect;
    onda_peak_detector detector;
    double gain;
    double ceiling;
    envelope envelope;
};

onda_look_ahead *onda_look_ahead_alloc(onda_effect *effect, double milliseconds)
{
    onda_look_ahead *limiter = onda_arena_alloc(effect, 1, sizeof *limiter);
    if (!limiter) {
        return NULL;
    }
    envelope *own = &limiter->envelope;
    own->span = (size_t)ceil(milliseconds / 2000 * effect->in.rate);
    own->hold = 2 * own->span + 2 * MARGIN;
    own->required_history = onda_arena_alloc(effect, own->hold + 1, sizeof *own->required_history);
    own->averages[0].values = onda_arena_alloc(effect, own->span, sizeof(int64_t));
    own->averages[1].values = onda_arena_alloc(effect, own->span, sizeof(int64_t));
    limiter->effect = effect;
    size_t latency = onda_look_ahead_latency(limiter);
    bool allocated = own->required_history && own->averages[0].values && own->averages[1].values;
    return allocated && onda_peak_detector_init(&limiter->detector, effect, true, latency) ? limiter
                                                                                           : NULL;
}

void onda_look_ahead_clear(onda_look_ahead *limiter)
{
    envelope *own = &limiter->envelope;
    own->run_max = own->reduction = 0;
    memset(own->required_history, 0, own->hold * sizeof *own->required_history);
    for (size_t i = 0; i < ONDA_COUNT(own->averages); i++) {
        own->averages[i].sum = 0;
        memset(own->averages[i].values, 0, own->span * sizeof(int64_t));
    }
    onda_peak_detector_clear(&limiter->detector);
}

size_t onda_look_ahead_latency(const onda_look_ahead *limiter)
{
    return ONDA_PEAK_LATENCY + MARGIN + 2 * (limiter->envelope.span - 1);
}

void onda_look_ahead_set(onda_look_ahead *limiter, double gain, double ceiling, double release_ms)
{
    /* This covers the peaks between the oversampled points, and dither. */
    const double margin_db = 0.1;
    limiter->gain = gain;
    limiter->ceiling = ceiling * onda_from_db(-margin_db);
    limiter->envelope.release_pole = exp(-1000 / (release_ms * limiter->effect->in.rate));
}

static inline double sliding_max(envelope *own, double required)
{
    double *required_history = own->required_history;
    own->run_max = onda_fmax(required, own->run_max);
    double max = onda_fmax(own->run_max, required_history[own->hold_at + 1]);
    required_history[own->hold_at++] = required;
    if (own->hold_at == own->hold) {
        double later = 0;
        for (size_t i = own->hold; i-- > 0;) {
            later = required_history[i] = onda_fmax(required_history[i], later);
        }
        own->hold_at = 0;
        own->run_max = 0;
    }
    return max;
}

/* The release aims slightly below the required reduction, so that it gets there in finite time. */
static inline double release(envelope *own, double required)
{
    const double beyond = 1e-7;
    own->reduction = onda_fmax(own->release_pole * own->reduction +
                                   (1 - own->release_pole) * (required - beyond),
                               required);
    own->idle_frames = own->reduction > 0 ? 0 : own->idle_frames + 1;
    return own->reduction;
}

static inline double add_to_sum(average *mean, size_t at, double value)
{
    mean->sum += (int64_t)value - mean->values[at];
    mean->values[at] = (int64_t)value;
    return (double)mean->sum;
}

static inline double smooth(envelope *own, double reduction)
{
    double scale = 1 / (double)own->span;
    double once = scale * add_to_sum(&own->averages[0], own->span_at, reduction / unit);
    double twice = scale * add_to_sum(&own->averages[1], own->span_at, once);
    own->span_at = own->span_at + 1 < own->span ? own->span_at + 1 : 0;
    return twice * unit;
}

static void find_gains(onda_look_ahead *limiter, const float *peaks, double *gains, size_t frames)
{
    envelope own = limiter->envelope; /* A copy can stay in registers. */
    double gain = limiter->gain;
    double allowed = limiter->ceiling / gain;
    size_t i = 0;
    for (; own.idle_frames > 2 * own.hold && i < frames && (double)peaks[i] <= allowed; i++) {
        gains[i] = gain; /* The envelope's whole history is 0, so it need not be updated. */
    }
    for (; i < frames; i++) {
        double required = onda_fmax(1 - allowed / (double)peaks[i], 0);
        gains[i] = gain * (1 - smooth(&own, release(&own, sliding_max(&own, required))));
    }
    limiter->envelope = own;
}

void onda_look_ahead_run(onda_look_ahead *limiter, const double *const *in, double *const *out,
                         size_t frames)
{
    const onda_effect *effect = limiter->effect;
    float peaks[ONDA_CHUNK];
    double gains[ONDA_CHUNK];
    onda_peak_detector_run(&limiter->detector, in, 0, frames, limiter->ceiling / limiter->gain,
                           peaks);
    find_gains(limiter, peaks, gains, frames);
    for (int c = 0; c < effect->in.channels; c++) {
        const double *delayed =
            onda_line_read(&limiter->detector.lines[c], onda_look_ahead_latency(limiter));
        onda_gains_kernel_for(effect->kernels)->apply(out[c], delayed, gains, frames);
    }
}
