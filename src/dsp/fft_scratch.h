/* An FFT in doubles with its buffers, for designing filters and for effects that use one size. */
#ifndef ONDA_DSP_FFT_SCRATCH_H
#define ONDA_DSP_FFT_SCRATCH_H

#include "dsp/fft.h"

typedef struct onda_fft_scratch {
    onda_fft fft; /* It does not scale. */
    size_t size;
    ptrdiff_t half;
    double *time_re;
    double *time_im;
    double *re; /* The spectrum, from -half to half - 1. */
    double *im;
    double **arrays;
} onda_fft_scratch;

/* The size is a power of two, at least `least`, and all is zeroed. Release it also after a failure,
 * or when zeroed. */
onda_status onda_fft_scratch_init(onda_fft_scratch *bench, size_t least, onda_error *error);
/* Likewise, but of any size that is quick. */
onda_status onda_fft_scratch_init_near(onda_fft_scratch *bench, size_t least, onda_error *error);
void onda_fft_scratch_release(onda_fft_scratch *bench);

/* To the spectrum from any two arrays of its size, which stay as they are. */
void onda_fft_scratch_forward(const onda_fft_scratch *bench, const double *re, const double *im);
/* From the spectrum to the time arrays. */
void onda_fft_scratch_inverse(const onda_fft_scratch *bench);

/* Given the natural logarithm of a gain in `re`, puts the minimum phase that has it in `im`. */
void onda_fft_scratch_find_minimum_phase(const onda_fft_scratch *bench);

#endif
