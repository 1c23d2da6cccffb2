/* An FFT in doubles with its buffers, for designing filters and for effects that use one size. */
#ifndef ONDA_DSP_FFT_SCRATCH_H
#define ONDA_DSP_FFT_SCRATCH_H

#include "dsp/fft.h"

typedef struct onda_workbench {
    onda_fft fft; /* It does not scale. */
    size_t size;
    ptrdiff_t half;
    double *time_re;
    double *time_im;
    double *re; /* The spectrum, from -half to half - 1. */
    double *im;
    double **arrays;
} onda_workbench;

/* The size is a power of two, at least `least`, and all is zeroed. Release it also after a failure,
 * or when zeroed. */
onda_status onda_workbench_init(onda_workbench *bench, size_t least, onda_error *error);
/* Likewise, but of any size that is quick. */
onda_status onda_workbench_init_near(onda_workbench *bench, size_t least, onda_error *error);
void onda_workbench_release(onda_workbench *bench);

/* To the spectrum from any two arrays of its size, which stay as they are. */
void onda_workbench_forward(const onda_workbench *bench, const double *re, const double *im);
/* From the spectrum to the time arrays. */
void onda_workbench_inverse(const onda_workbench *bench);

/* Given the natural logarithm of a gain in `re`, puts the minimum phase that has it in `im`. */
void onda_workbench_find_minimum_phase(const onda_workbench *bench);

#endif
