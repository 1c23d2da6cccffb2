#include "effect/loudness/true_peak.h"

#include "dsp/impulse.h"

#include <string.h>

enum {
    HALF_TAPS = ONDA_PEAK_TAPS / 2,
    CELL_FRAMES = 32,
};

static void design_interpolator(onda_peak_filter *filter)
{
    /* Flat to 0.01 dB up to 88 % of the Nyquist frequency. */
    const onda_impulse impulse = {ONDA_SHAPE_KAISER_SINC, HALF_TAPS, 1, 6};
    filter->max_gain = 1;
    for (int phase = 0; phase < ONDA_PEAK_PHASES / 2; phase++) {
        double time = HALF_TAPS - 1 + (double)(phase + 1) / ONDA_PEAK_PHASES;
        double sum = 0.001; /* A margin for rounding errors. */
        for (int tap = 0; tap < HALF_TAPS; tap++) {
            double early = onda_impulse_at(&impulse, time - tap);
            double late = onda_impulse_at(&impulse, time - (ONDA_PEAK_TAPS - 1 - tap));
            filter->even[tap][phase] = (float)((early + late) / 2);
            filter->odd[tap][phase] = (float)((early - late) / 2);
            sum += fabs(early) + fabs(late);
        }
        filter->max_gain = fmax(filter->max_gain, sum);
    }
}

/* A Hann window with alternating signs. Its gain is 1 at the Nyquist frequency, a half at 94 % of
 * it, and under -31 dB below 88 %. */
static void design_top_band(onda_peak_filter *filter)
{
    for (int tap = 0; tap < HALF_TAPS; tap++) {
        double root = sin(M_PI * (tap + 0.5) / ONDA_PEAK_TAPS);
        filter->top_band[tap] = (float)((tap % 2 ? -1 : 1) * root * root / HALF_TAPS);
    }
}

bool onda_peak_detector_init(onda_peak_detector *detector, onda_effect *effect, bool is_cautious,
                             size_t max_delay)
{
    *detector = (onda_peak_detector){.effect = effect, .is_cautious = is_cautious};
    design_interpolator(&detector->filter);
    design_top_band(&detector->filter);
    detector->lines =
        onda_arena_alloc_lines(effect, (size_t)effect->in.channels,
                               onda_max(max_delay, ONDA_PEAK_LATENCY + HALF_TAPS), ONDA_PEAK_TAPS);
    return detector->lines != NULL;
}

void onda_peak_detector_clear(onda_peak_detector *detector)
{
    detector->cell_frames = 0;
    detector->cell_peak = detector->held_peak = 0;
    for (int c = 0; c < detector->effect->in.channels; c++) {
        onda_line_clear(&detector->lines[c]);
    }
}

/* Sets the margin for each frame of the last chunk, and returns the largest. */
static float find_margins(onda_peak_detector *detector, size_t frames, float *margins)
{
    /* With these, white noise stays just under a ceiling, for any converter that keeps 90 % of the
     * band or more. */
    const float share = 0.8F;
    const float decay_per_cell = 0.95F;
    const onda_kernels *kernels = detector->effect->kernels;
    const onda_kernels *floats = onda_kernels_at(kernels->level, sizeof(float));
    for (int c = 0; c < detector->effect->in.channels; c++) {
        const double *in = onda_line_read(&detector->lines[c], ONDA_PEAK_TAPS - 1);
        onda_true_peak_kernel_for(kernels)->raise_top_band(margins, in, frames, &detector->filter);
    }
    float max_margin = 0;
    for (size_t at = 0, count = 0; at < frames; at += count) {
        count = onda_min(frames - at, CELL_FRAMES - detector->cell_frames);
        float margin = share * detector->held_peak;
        max_margin = fmaxf(max_margin, margin);
        detector->cell_peak =
            fmaxf(detector->cell_peak, (float)floats->vector->peak(margins + at, count));
        for (size_t i = 0; i < count; i++) {
            margins[at + i] = margin;
        }
        detector->cell_frames = (detector->cell_frames + count) % CELL_FRAMES;
        if (detector->cell_frames == 0) {
            detector->held_peak = fmaxf(detector->cell_peak, decay_per_cell * detector->held_peak);
            detector->cell_peak = 0;
        }
    }
    return max_margin;
}

void onda_peak_detector_run(onda_peak_detector *detector, const double *const *in, size_t offset,
                            size_t frames, double negligible, float *peaks)
{
    const onda_effect *effect = detector->effect;
    float margins[ONDA_CHUNK] = {0};
    memset(peaks, 0, ONDA_CHUNK * sizeof *peaks);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_line_write(&detector->lines[c], in[c] + offset, frames);
    }
    if (detector->is_cautious) {
        negligible -= (double)find_margins(detector, frames, margins);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        const double *late = onda_line_read(&detector->lines[c], ONDA_PEAK_LATENCY + HALF_TAPS - 1);
        double sample_peak = effect->kernels->vector->peak(late, frames + ONDA_PEAK_TAPS - 1);
        if (sample_peak * detector->filter.max_gain > negligible) {
            onda_true_peak_kernel_for(effect->kernels)
                ->raise(peaks, late, frames, &detector->filter);
        }
    }
    for (size_t i = 0; i < frames; i++) {
        peaks[i] += margins[i];
    }
}
