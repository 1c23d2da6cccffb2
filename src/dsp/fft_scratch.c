#include "dsp/fft_scratch.h"

#include "base/planes.h"

#include <stdlib.h>
#include <string.h>

static size_t next_power_of_two(size_t min_size)
{
    size_t size = 64; /* The smallest FFT size for 8 lanes. */
    while (size < min_size) {
        size *= 2;
    }
    return size;
}

static onda_status init(onda_fft_scratch *scratch, size_t size, onda_error *error)
{
    *scratch = (onda_fft_scratch){.size = size};
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));

    double **arrays = scratch->arrays = onda_planes_alloc_double(6, scratch->size);
    if (!arrays) {
        return onda_fail_memory(error);
    }
    scratch->half = (ptrdiff_t)scratch->size / 2;
    scratch->time_re = arrays[0];
    scratch->time_im = arrays[1];
    scratch->re = arrays[2] + scratch->half;
    scratch->im = arrays[3] + scratch->half;
    return onda_fft_init(&scratch->fft, kernels, scratch->size, 1, error);
}

onda_status onda_fft_scratch_init(onda_fft_scratch *scratch, size_t min_size, onda_error *error)
{
    return init(scratch, next_power_of_two(min_size), error);
}

/* The size is 5/8, 6/8 or 8/8 of a power of two. */
onda_status onda_fft_scratch_init_near(onda_fft_scratch *scratch, size_t min_size,
                                       onda_error *error)
{
    size_t eighth = next_power_of_two(min_size) / 8;
    size_t eighths = eighth < 16 || min_size > 6 * eighth ? 8 : (min_size > 5 * eighth ? 6 : 5);
    return init(scratch, eighths * eighth, error);
}

void onda_fft_scratch_release(onda_fft_scratch *scratch)
{
    onda_fft_release(&scratch->fft);
    onda_free_aligned(scratch->arrays);
    *scratch = (onda_fft_scratch){0};
}

void onda_fft_scratch_forward(const onda_fft_scratch *scratch, const double *re, const double *im)
{
    onda_fft_forward(&scratch->fft, (onda_split){(void *)re, (void *)im},
                     (onda_split){scratch->re, scratch->im},
                     (onda_split){scratch->arrays[4], scratch->arrays[5]});
}

void onda_fft_scratch_inverse(const onda_fft_scratch *scratch)
{
    onda_fft_inverse(&scratch->fft, (onda_split){scratch->re, scratch->im},
                     (onda_split){scratch->time_re, scratch->time_im},
                     (onda_split){scratch->arrays[4], scratch->arrays[5]});
}

/* The minimum phase is the Hilbert transform of the logarithm of the gain: transform that to the
 * cepstrum, fold the negative times onto the positive, and transform back. */
void onda_fft_scratch_find_minimum_phase(const onda_fft_scratch *scratch)
{
    memset(scratch->im - scratch->half, 0, scratch->size * sizeof(double));
    onda_fft_scratch_inverse(scratch);
    for (size_t i = 0; i < scratch->size; i++) {
        double folds = i % (scratch->size / 2) == 0 ? 1 : (i < scratch->size / 2 ? 2 : 0);
        scratch->time_re[i] *= folds / (double)scratch->size;
        scratch->time_im[i] = 0;
    }
    onda_fft_scratch_forward(scratch, scratch->time_re, scratch->time_im);
}
