/* The peaks of the waveform between the samples, as in ITU-R BS.1770, but at eight times the rate,
 * which reads at most 0.17 dB low. */
#ifndef ONDA_EFFECT_LOUDNESS_TRUE_PEAK_H
#define ONDA_EFFECT_LOUDNESS_TRUE_PEAK_H

#include "dsp/own_kernel.h"
#include "effect/support/delay_line.h"

#define ONDA_PEAK_PHASES 8
#define ONDA_PEAK_LATENCY 16
#define ONDA_PEAK_TAPS (2 * ONDA_PEAK_LATENCY)

/* Phase p and phase 8 - p are mirror images, so only their even and odd parts are kept, for the
 * first half of the taps: half the sum, and half the difference. */
typedef struct onda_peak_filter {
    float even[ONDA_PEAK_TAPS / 2][ONDA_PEAK_PHASES / 2];
    float odd[ONDA_PEAK_TAPS / 2][ONDA_PEAK_PHASES / 2];
    double max_gain;
} onda_peak_filter;

/* Raises peaks[i] to the greatest magnitude from in[i + 15] to in[i + 16]. It works in whole
 * vectors, so `peaks` has room for a chunk. */
typedef struct onda_true_peak_kernel {
    void (*raise)(float *peaks, const double *in, size_t count, const onda_peak_filter *filter);
} onda_true_peak_kernel;

ONDA_DECLARE_KERNEL(true_peak)

void onda_peak_filter_init(onda_peak_filter *filter);

/* Does that for the chunk last written to a line with an overlap of ONDA_PEAK_TAPS, for the frames
 * ONDA_PEAK_LATENCY earlier. Peaks up to `negligible` may be left out, which saves the work. */
void onda_raise_peaks(const onda_effect *effect, const onda_peak_filter *filter,
                      const onda_line *line, size_t frames, double negligible, float *peaks);

#endif
