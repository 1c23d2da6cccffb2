/* Measures inter-sample peaks by polyphase oversampling, as in ITU-R BS.1770. It oversamples by
 * eight, which reads at most 0.17 dB low. */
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

/* Raises peaks[i] to the maximum magnitude between in[i + 15] and in[i + 16]. It writes whole
 * vectors, so `peaks` must have room for a chunk. */
typedef struct onda_true_peak_kernel {
    void (*raise)(float *peaks, const double *in, size_t count, const onda_peak_filter *filter);
} onda_true_peak_kernel;

ONDA_DECLARE_KERNEL(true_peak)

void onda_peak_filter_init(onda_peak_filter *filter);

/* Runs the kernel on the chunk last written to a delay line, whose overlap must be ONDA_PEAK_TAPS.
 * The peaks are delayed by ONDA_PEAK_LATENCY. Those up to `negligible` may be skipped to save
 * time. */
void onda_raise_peaks(const onda_effect *effect, const onda_peak_filter *filter,
                      const onda_line *line, size_t frames, double negligible, float *peaks);

#endif
