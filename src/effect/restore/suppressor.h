/* The inner loops of denoise, in floats. Windows are half a sine, and four cover each frame. */
#ifndef ONDA_EFFECT_RESTORE_SUPPRESSOR_H
#define ONDA_EFFECT_RESTORE_SUPPRESSOR_H

#include "dsp/fft.h"
#include "dsp/own_kernel.h"

enum {
    /* The noise is estimated from this many blocks, each two windows long: about two seconds. */
    ONDA_NOISE_BLOCKS = 32,
    /* Arrays of bins have this much room at each end, which keeps them aligned. */
    ONDA_SUPPRESSOR_MARGIN = 16,
};

typedef struct onda_suppressor_channel {
    /* Rings of each block's power in each bin, and of the noise in each run of blocks. */
    float *powers[ONDA_NOISE_BLOCKS];
    float *estimates[ONDA_NOISE_BLOCKS];
    float *last_snr; /* The cleaned power over the noise's, in the last window. */
    float *sum;      /* The overlap-add buffer, of two windows. */
} onda_suppressor_channel;

typedef struct onda_suppressor {
    onda_fft fft;
    int size;
    float min_gain;
    float *window;
    onda_split time;
    onda_split work;
    onda_split spectrum; /* It points at bin 0. */
    onda_split parts[2]; /* The spectra of two windows. */
    float *scratch[3];
} onda_suppressor;

typedef struct onda_suppressor_kernel {
    /* Measures a block's power in each bin, from two and a half windows of input. */
    void (*measure)(const onda_suppressor *suppressor, const double *in, float *power);
    /* Estimates the noise's power in each bin, times `scale`, from the powers of `count` blocks. */
    void (*estimate)(const onda_suppressor *suppressor, float *const *powers, int count,
                     float scale, float *noise);
    /* Cleans a block, from 2.75 windows of input. The noise is the higher of two estimates. */
    void (*clean)(const onda_suppressor *suppressor, const onda_suppressor_channel *channel,
                  const float *past_noise, const float *future_noise, const double *in,
                  double *out);
} onda_suppressor_kernel;

ONDA_DECLARE_KERNEL(suppressor)

#endif
