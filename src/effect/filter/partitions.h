/* Uniformly partitioned convolution, for long impulse responses. The response and the input are cut
 * into blocks of P frames. The spectrum of an output block is the sum, over the partitions p, of
 * partition p's spectrum times that of the input p blocks ago.
 *
 * Two real blocks convolve to 2P frames, which one complex FFT of only P points yields by
 * right-angle convolution. Weighting frame n by exp(i pi n / 2P) makes the product wrap around with
 * a factor of i, so its first half comes out as the real part and its second as the imaginary. */
#ifndef ONDA_EFFECT_FILTER_PARTITIONS_H
#define ONDA_EFFECT_FILTER_PARTITIONS_H

#include "dsp/fft.h"
#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

typedef struct onda_partitions {
    onda_fft fft; /* Its size is P, and its kernels decide between floats and doubles. */
    size_t count;
    onda_split weights;
    onda_split inverse_weights;
    onda_split time;
    onda_split work;
    onda_split sum;
} onda_partitions;

/* Plans for a response of `taps` frames. The memory comes from the effect's arena, except for the
 * FFT, which the caller releases even after a failure. */
onda_status onda_partitions_init(onda_partitions *partitions, onda_effect *effect, size_t taps,
                                 size_t real_bytes, onda_error *error);

/* Allocates `count` zeroed spectra for each of `channels`, or returns NULL. */
onda_split *onda_partitions_alloc(const onda_partitions *partitions, onda_effect *effect,
                                  int channels);

/* Transforms up to P frames into the spectrum at `index` of `spectra`. */
void onda_partitions_transform(const onda_partitions *partitions, const double *in, size_t frames,
                               onda_split spectra, size_t index);

/* Adds to `sum` the product of a response with an input, whose spectra are a ring with the latest
 * one at `newest`. */
void onda_partitions_accumulate(const onda_partitions *partitions, onda_split response,
                                onda_split input, size_t newest);

/* Turns `sum` into P frames of output, and clears it. `overlap` carries P frames to the next
 * call. */
void onda_partitions_finish(const onda_partitions *partitions, double *overlap, double *out);

typedef struct onda_products_kernel {
    /* These compute sum[i] += a[i] b[i], for complex numbers. */
    void (*add_floats)(onda_split sum, onda_split a, onda_split b, size_t count);
    void (*add_doubles)(onda_split sum, onda_split a, onda_split b, size_t count);
} onda_products_kernel;

ONDA_DECLARE_KERNEL(products)

#endif
