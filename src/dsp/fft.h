/* A complex FFT for sizes made of the factors 2, 3, 5 and 7.
 *
 * With W lanes to a vector, a block of N = W n points is n rows of one vector each. Writing the
 * time as W r + l and the frequency as k1 + n k2,
 *
 *     X[k1 + n k2] = sum over l of w(W)^(l k2) w(N)^(l k1) (sum over r of w(n)^(r k1) x[W r + l])
 *
 * where w(m) = exp(-2 pi i / m). The inner sum is a transform down the rows, in which all lanes do
 * the same work and nothing is shuffled. For the outer one, each group of W rows is transposed, so
 * that it too runs across whole vectors, and the bins come out in natural order.
 *
 * A spectrum is centred: its pointers are at bin 0, and it runs from -N/2 to N/2 - 1. */
#ifndef ONDA_DSP_FFT_H
#define ONDA_DSP_FFT_H

#include "dsp/kernels.h"

#define ONDA_FFT_MAX_PASSES 24

typedef struct onda_fft_pass {
    int radix;
    size_t span;    /* Rows between the inputs of a butterfly. */
    void *twiddles; /* For each of those rows, radix - 1 pairs of real and imaginary part. */
} onda_fft_pass;

typedef struct onda_fft {
    const onda_kernels *kernels;
    size_t size;
    size_t rows;
    double scale;
    size_t bins_wanted; /* The forward transform may leave out those further than this from 0. */
    int pass_count;
    onda_fft_pass passes[ONDA_FFT_MAX_PASSES];
    uint32_t *row_at;    /* For each k1, where its row starts after the passes. */
    void *lane_twiddles; /* For each group and each l from 1, two vectors: scale w(N)^(l k1). */
} onda_fft;

/* The last group steps back to end at the last row, and so does a few rows again. */
static inline size_t onda_fft_group_start(size_t rows, size_t group, size_t lanes)
{
    return group + lanes <= rows ? group : rows - lanes;
}

/* Whether a number above 0 has no prime factor beyond 7. */
bool onda_fft_is_smooth(size_t number);

/* The relative time that a transform takes; 0 if the size is not possible. A size is a multiple of
 * the lanes, and at least their square. */
double onda_fft_cost(const onda_kernels *kernels, size_t size);

/* Plans for a possible size. Both directions multiply by `scale` and by nothing else. */
onda_status onda_fft_init(onda_fft *fft, const onda_kernels *kernels, size_t size, double scale,
                          onda_error *error);
/* Also after a failed init, or on a zeroed plan. */
void onda_fft_release(onda_fft *fft);

/* `work` holds `size` points. The three buffers are separate, and the input is left as it was. */
static inline void onda_fft_forward(const onda_fft *fft, onda_split time, onda_split spectrum,
                                    onda_split work)
{
    fft->kernels->fft->forward(fft, time, spectrum, work);
}

static inline void onda_fft_inverse(const onda_fft *fft, onda_split spectrum, onda_split time,
                                    onda_split work)
{
    fft->kernels->fft->inverse(fft, spectrum, time, work);
}

/* The same arrays, `count` points further on. */
static inline onda_split onda_split_at(const onda_kernels *kernels, onda_split data,
                                       ptrdiff_t count)
{
    ptrdiff_t bytes = count * (ptrdiff_t)kernels->real_bytes;
    return (onda_split){(char *)data.re + bytes, data.im ? (char *)data.im + bytes : NULL};
}

#endif
