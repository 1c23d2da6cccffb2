/* Measures inter-sample peaks by polyphase oversampling, as in ITU-R BS.1770. It oversamples by
 * eight, which reads at most 0.17 dB low.
 *
 * Sound in the top tenth of the band has no one true peak: each meter and converter passes a
 * different share of it, and on white noise their peaks differ by over 1 dB. A cautious detector
 * therefore adds the recent amplitude of that band to each peak. */
#ifndef ONDA_EFFECT_LOUDNESS_TRUE_PEAK_H
#define ONDA_EFFECT_LOUDNESS_TRUE_PEAK_H

#include "dsp/own_kernel.h"
#include "effect/support/delay_line.h"

#define ONDA_PEAK_PHASES 8
#define ONDA_PEAK_TAPS 32
/* Half the taps, and the frames by which the top band is measured ahead of the peaks. */
#define ONDA_PEAK_LATENCY (ONDA_PEAK_TAPS / 2 + 64)

/* Phase p and phase 8 - p are mirror images, so only their even and odd parts are kept, for the
 * first half of the taps: half the sum, and half the difference. */
typedef struct onda_peak_filter {
    float even[ONDA_PEAK_TAPS / 2][ONDA_PEAK_PHASES / 2];
    float odd[ONDA_PEAK_TAPS / 2][ONDA_PEAK_PHASES / 2];
    float top_band[ONDA_PEAK_TAPS / 2]; /* The first half of an antisymmetric high-pass filter. */
    double max_gain;
} onda_peak_filter;

/* Both read ONDA_PEAK_TAPS - 1 more samples than `count`. They write whole vectors, so `peaks` must
 * have room for a chunk. */
typedef struct onda_true_peak_kernel {
    /* Raises peaks[i] to the maximum magnitude between in[i + 15] and in[i + 16]. */
    void (*raise)(float *peaks, const double *in, size_t count, const onda_peak_filter *filter);
    /* Raises peaks[i] to the magnitude of the top band there. */
    void (*raise_top_band)(float *peaks, const double *in, size_t count,
                           const onda_peak_filter *filter);
} onda_true_peak_kernel;

ONDA_DECLARE_KERNEL(true_peak)

typedef struct onda_peak_detector {
    const onda_effect *effect;
    onda_peak_filter filter;
    onda_line *lines; /* The input, which the owner may read too. */
    bool is_cautious;
    /* The top band's peak is held in cells of frames that have fixed places in the stream. */
    size_t cell_frames;
    float cell_peak;
    float held_peak;
} onda_peak_detector;

/* Prepares a detector for the effect's input, in its arena. The lines can be read with a delay of
 * up to `max_delay` frames. Returns false if there is no memory. */
bool onda_peak_detector_init(onda_peak_detector *detector, onda_effect *effect, bool is_cautious,
                             size_t max_delay);
void onda_peak_detector_clear(onda_peak_detector *detector);

/* Takes up to ONDA_CHUNK frames from an offset in `in`. Fills a chunk of `peaks` with the highest
 * peak among the channels at each frame, delayed by ONDA_PEAK_LATENCY. Peaks up to `negligible` may
 * come out too low, which saves time. */
void onda_peak_detector_run(onda_peak_detector *detector, const double *const *in, size_t offset,
                            size_t frames, double negligible, float *peaks);

#endif
