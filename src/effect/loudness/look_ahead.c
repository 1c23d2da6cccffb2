#include "effect/loudness/look_ahead.h"

#include "dsp/approximate.h"
#include "effect/level/gains.h"
#include "effect/loudness/true_peak.h"

enum {
    MARGIN = 4 /* Frames to either side of a peak that get all its reduction. */
};

/* Reductions are averaged as whole numbers of this, so that the sums never drift. */
static const double unit = 0x1p-36;

typedef struct average {
    int64_t *values;
    int64_t sum;
} average;

struct onda_look_ahead {
    const onda_effect *effect;
    onda_peak_filter filter;
    onda_line *lines;
    double gain;
    double ceiling;
    double keep; /* Of the reduction, from one frame to the next. */

    /* The greatest of the last `hold` values, by van Herk's method: of the present run of that many
     * so far, and of the run before from each place to its end. */
    size_t hold;
    size_t hold_at;
    double *needs;
    double run_greatest;

    double reduction;
    size_t span; /* Of each average. */
    size_t span_at;
    average averages[2];
    size_t calm_frames; /* Since there was any reduction. */
};

onda_look_ahead *onda_look_ahead_allot(onda_effect *effect, double milliseconds)
{
    onda_look_ahead *limiter = onda_allot(effect, 1, sizeof *limiter);
    if (!limiter) {
        return NULL;
    }
    limiter->effect = effect;
    limiter->span = (size_t)ceil(milliseconds / 2000 * effect->in.rate);
    limiter->hold = 2 * limiter->span + 2 * MARGIN;
    limiter->needs = onda_allot(effect, limiter->hold + 1, sizeof *limiter->needs);
    limiter->averages[0].values = onda_allot(effect, limiter->span, sizeof(int64_t));
    limiter->averages[1].values = onda_allot(effect, limiter->span, sizeof(int64_t));
    limiter->lines = onda_allot_lines(effect, (size_t)effect->in.channels,
                                      onda_look_ahead_latency(limiter), ONDA_PEAK_TAPS);
    onda_peak_filter_init(&limiter->filter);
    bool whole = limiter->needs && limiter->averages[0].values && limiter->averages[1].values;
    return whole && limiter->lines ? limiter : NULL;
}

void onda_look_ahead_clear(onda_look_ahead *limiter)
{
    limiter->run_greatest = limiter->reduction = 0;
    memset(limiter->needs, 0, limiter->hold * sizeof *limiter->needs);
    for (size_t i = 0; i < ONDA_COUNT(limiter->averages); i++) {
        limiter->averages[i].sum = 0;
        memset(limiter->averages[i].values, 0, limiter->span * sizeof(int64_t));
    }
    for (int c = 0; c < limiter->effect->in.channels; c++) {
        onda_line_clear(&limiter->lines[c]);
    }
}

size_t onda_look_ahead_latency(const onda_look_ahead *limiter)
{
    return ONDA_PEAK_LATENCY + MARGIN + 2 * (limiter->span - 1);
}

void onda_look_ahead_set(onda_look_ahead *limiter, double gain, double ceiling, double release_ms)
{
    /* Meters differ by up to this on sound near the Nyquist frequency. */
    const double margin_db = 0.1;
    limiter->gain = gain;
    limiter->ceiling = ceiling * onda_from_db(-margin_db);
    limiter->keep = exp(-1000 / (release_ms * limiter->effect->in.rate));
}

static double hold_greatest(onda_look_ahead *limiter, double need)
{
    double *needs = limiter->needs;
    limiter->run_greatest = onda_greater(need, limiter->run_greatest);
    double greatest = onda_greater(limiter->run_greatest, needs[limiter->hold_at + 1]);
    needs[limiter->hold_at++] = need;
    if (limiter->hold_at == limiter->hold) {
        for (size_t i = limiter->hold; i-- > 0;) {
            needs[i] = onda_greater(needs[i], needs[i + 1]);
        }
        limiter->hold_at = 0;
        limiter->run_greatest = 0;
    }
    return greatest;
}

static double smooth(onda_look_ahead *limiter, double reduction)
{
    double share = 1 / (double)limiter->span;
    double value = reduction / unit;
    for (size_t i = 0; i < ONDA_COUNT(limiter->averages); i++) {
        average *mean = &limiter->averages[i];
        mean->sum += (int64_t)value - mean->values[limiter->span_at];
        mean->values[limiter->span_at] = (int64_t)value;
        value = (double)mean->sum * share;
    }
    limiter->span_at = limiter->span_at + 1 < limiter->span ? limiter->span_at + 1 : 0;
    return value * unit;
}

static void find_gains(onda_look_ahead *limiter, const float *peaks, double *gains, size_t frames)
{
    double allowed = limiter->ceiling / limiter->gain;
    for (size_t i = 0; i < frames; i++) {
        bool is_over = (double)peaks[i] > allowed;
        if (!is_over && limiter->calm_frames > 2 * limiter->hold) {
            gains[i] = limiter->gain; /* All that it remembers is 0. */
            continue;
        }
        double need = hold_greatest(limiter, is_over ? 1 - allowed / (double)peaks[i] : 0);
        double released = need + (limiter->reduction - need) * limiter->keep;
        limiter->reduction = onda_greater(need, released > 1e-7 ? released : 0);
        limiter->calm_frames = limiter->reduction > 0 ? 0 : limiter->calm_frames + 1;
        gains[i] = limiter->gain * (1 - smooth(limiter, limiter->reduction));
    }
}

void onda_look_ahead_run(onda_look_ahead *limiter, const double *const *in, double *const *out,
                         size_t frames)
{
    const onda_effect *effect = limiter->effect;
    float peaks[ONDA_CHUNK] = {0};
    double gains[ONDA_CHUNK];
    for (int c = 0; c < effect->in.channels; c++) {
        onda_line_write(&limiter->lines[c], in[c], frames);
        onda_raise_peaks(effect, &limiter->filter, &limiter->lines[c], frames,
                         limiter->ceiling / limiter->gain, peaks);
    }
    find_gains(limiter, peaks, gains, frames);
    for (int c = 0; c < effect->in.channels; c++) {
        const double *late = onda_line_read(&limiter->lines[c], onda_look_ahead_latency(limiter));
        onda_gains_kernel_for(effect->kernels)->apply(out[c], late, gains, frames);
    }
}
