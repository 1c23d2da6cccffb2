/* A pitch-shifting phase vocoder, by Laroche and Dolson's method. Each spectral peak is moved
 * together with the bins around it, and they are all rotated by the phase that the peak's frequency
 * shift has accumulated. The spectra are in floats. */
#ifndef ONDA_EFFECT_TIME_VOCODER_H
#define ONDA_EFFECT_TIME_VOCODER_H

#include "dsp/fft.h"
#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

/* What a channel keeps from one window to the next. */
typedef struct onda_vocoder_channel {
    float *last_re;
    float *last_im;
    float *turns; /* The phase rotation of each bin, in turns. */
    float *sum;   /* The overlap-add buffer. */
} onda_vocoder_channel;

/* The peaks of one window. The complex number is first the change since the last window, and then
 * the factor for the peak's bins. */
typedef struct onda_vocoder_peaks {
    int32_t *bins;
    int32_t *shifts;
    float *re;
    float *im;
    float *turns;
    int32_t *owners; /* For each bin, the number of its peak. */
} onda_vocoder_peaks;

typedef struct onda_vocoder {
    onda_fft fft;
    int size;
    int hop;
    onda_vocoder_channel *channels;
    onda_vocoder_peaks peaks;
    float *window;
    float *silence;
    float *power;
    onda_split time;
    onda_split work;
    onda_split spectrum; /* This and the next point at bin 0. */
    /* The shifted spectrum. Its negative bins stay 0, and one spare bin takes what falls out of
     * range. */
    onda_split moved;
} onda_vocoder;

/* Windows have at least `min_size` frames, and `overlaps` of them cover each frame. Most memory
 * comes from the effect's arena. Call onda_vocoder_release for the rest, even after a failure. */
onda_status onda_vocoder_init(onda_vocoder *vocoder, onda_effect *effect, double min_size,
                              int overlaps, onda_error *error);
void onda_vocoder_release(onda_vocoder *vocoder);

typedef struct onda_vocoder_kernel {
    /* Takes a window, multiplies its frequencies by `ratio`, and gives the first hop. */
    void (*run)(const onda_vocoder *vocoder, int channel, double ratio, const double *in,
                double *out);
} onda_vocoder_kernel;

ONDA_DECLARE_KERNEL(vocoder)

#endif
