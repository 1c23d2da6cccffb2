/* The tables of one FFT size, which dsp/fft.c fills and the FFT kernels read. dsp/fft.h explains
 * the method and the symbols. */
#ifndef ONDA_DSP_KERNELS_FFT_PLAN_H
#define ONDA_DSP_KERNELS_FFT_PLAN_H

#include "dsp/kernels.h"

#define ONDA_FFT_MAX_PASSES 24
#define ONDA_FFT_MAX_RADIX 16

typedef struct onda_fft_pass {
    int radix;
    size_t span;    /* Rows between the inputs of a butterfly. */
    void *twiddles; /* For each row of the span, radix - 1 complex factors as (re, im). */
} onda_fft_pass;

typedef struct onda_fft {
    const onda_kernels *kernels;
    size_t size;
    size_t rows;
    double scale;
    size_t bins_wanted; /* The forward transform may skip bins further than this from 0. */
    int pass_count;
    onda_fft_pass passes[ONDA_FFT_MAX_PASSES];
    uint32_t *row_at;    /* For each k1, the offset of its row after the passes. */
    void *lane_twiddles; /* For each group and each l from 1, two vectors: scale w(N)^(l k1). */
} onda_fft;

/* Returns the first row of a group. If the rows are not a multiple of the lanes, the last group
 * overlaps the one before it. */
static inline size_t onda_fft_group_start(size_t rows, size_t group, size_t lanes)
{
    return group + lanes <= rows ? group : rows - lanes;
}

/* The forward transform has a pruned version for downsampling by 8/3 or more, which computes only
 * this many of the outputs across the lanes on each side of 0 Hz. */
static inline size_t onda_fft_pruned_outputs(size_t lanes)
{
    return (3 * lanes + 15) / 16;
}

/* Returns how many bins the forward transform writes on each side of 0 Hz. */
static inline size_t onda_fft_bins_written(const onda_fft *fft)
{
    size_t pruned = onda_fft_pruned_outputs(fft->kernels->lanes) * fft->rows;
    return fft->bins_wanted <= pruned ? pruned : fft->size / 2;
}

#endif
