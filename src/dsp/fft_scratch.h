/* An FFT in doubles with its buffers, for designing filters and for effects that use one size. */
#ifndef ONDA_DSP_FFT_SCRATCH_H
#define ONDA_DSP_FFT_SCRATCH_H

#include "dsp/fft.h"

typedef struct onda_fft_scratch {
    onda_fft fft; /* Its scale is 1. */
    size_t size;
    ptrdiff_t half;
    double *time_re;
    double *time_im;
    double *re; /* The spectrum, from -half to half - 1. */
    double *im;
    double **arrays;
} onda_fft_scratch;

/* Allocates zeroed buffers, whose size is the smallest power of two that is at least `min_size`.
 * The scratch must be released even if this fails. Releasing a zeroed one is safe. */
onda_status onda_fft_scratch_init(onda_fft_scratch *scratch, size_t min_size, onda_error *error);
/* The same, but it may pick a smaller fast size that is not a power of two. */
onda_status onda_fft_scratch_init_near(onda_fft_scratch *scratch, size_t min_size,
                                       onda_error *error);
void onda_fft_scratch_release(onda_fft_scratch *scratch);

/* Transforms any two arrays of `size` points into the spectrum. They are not changed. */
void onda_fft_scratch_forward(const onda_fft_scratch *scratch, const double *re, const double *im);
/* Transforms the spectrum into time_re and time_im. */
void onda_fft_scratch_inverse(const onda_fft_scratch *scratch);

/* Given the natural logarithm of a magnitude response in `re`, writes the phase of the
 * minimum-phase filter with that response to `im`. */
void onda_fft_scratch_find_minimum_phase(const onda_fft_scratch *scratch);

#endif
