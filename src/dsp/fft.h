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

#include "dsp/kernels/fft_plan.h"

/* Whether a number above 0 has no prime factor beyond 7. */
bool onda_fft_is_smooth(size_t number);

/* Returns the relative time that a transform takes, or 0 if the size is not supported. A supported
 * size is a multiple of the number of lanes, and at least its square. */
double onda_fft_cost(const onda_kernels *kernels, size_t size);

/* Plans a transform of a supported size. Both directions multiply their output by `scale`, and are
 * otherwise unnormalised. */
onda_status onda_fft_init(onda_fft *fft, const onda_kernels *kernels, size_t size, double scale,
                          onda_error *error);
/* This is also safe after a failed init, and on a zeroed plan. */
void onda_fft_release(onda_fft *fft);

/* `work` holds `size` points. The three buffers must be separate, except that the inverse may use
 * `time` as `work`. The input is not changed. */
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

/* Returns the same arrays, advanced by `count` points. */
static inline onda_split onda_split_at(const onda_kernels *kernels, onda_split data,
                                       ptrdiff_t count)
{
    ptrdiff_t bytes = count * (ptrdiff_t)kernels->real_bytes;
    return (onda_split){(char *)data.re + bytes, data.im ? (char *)data.im + bytes : NULL};
}

#endif
