#include "dsp/fft_scratch.h"

#include "base/planes.h"

#include <stdlib.h>
#include <string.h>

static size_t power_of_two(size_t least)
{
    size_t size = 64; /* The square of the most lanes. */
    while (size < least) {
        size *= 2;
    }
    return size;
}

static onda_status init(onda_fft_scratch *bench, size_t size, onda_error *error)
{
    *bench = (onda_fft_scratch){.size = size};
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));

    double **arrays = bench->arrays = onda_planes_alloc_double(6, bench->size);
    if (!arrays) {
        return onda_fail_memory(error);
    }
    bench->half = (ptrdiff_t)bench->size / 2;
    bench->time_re = arrays[0];
    bench->time_im = arrays[1];
    bench->re = arrays[2] + bench->half;
    bench->im = arrays[3] + bench->half;
    return onda_fft_init(&bench->fft, kernels, bench->size, 1, error);
}

onda_status onda_fft_scratch_init(onda_fft_scratch *bench, size_t least, onda_error *error)
{
    return init(bench, power_of_two(least), error);
}

/* Five or six eighths of a power of two, or all of it. */
onda_status onda_fft_scratch_init_near(onda_fft_scratch *bench, size_t least, onda_error *error)
{
    size_t eighth = power_of_two(least) / 8;
    size_t eighths = eighth < 16 || least > 6 * eighth ? 8 : (least > 5 * eighth ? 6 : 5);
    return init(bench, eighths * eighth, error);
}

void onda_fft_scratch_release(onda_fft_scratch *bench)
{
    onda_fft_release(&bench->fft);
    free(bench->arrays);
    *bench = (onda_fft_scratch){0};
}

void onda_fft_scratch_forward(const onda_fft_scratch *bench, const double *re, const double *im)
{
    onda_fft_forward(&bench->fft, (onda_split){(void *)re, (void *)im},
                     (onda_split){bench->re, bench->im},
                     (onda_split){bench->arrays[4], bench->arrays[5]});
}

void onda_fft_scratch_inverse(const onda_fft_scratch *bench)
{
    onda_fft_inverse(&bench->fft, (onda_split){bench->re, bench->im},
                     (onda_split){bench->time_re, bench->time_im},
                     (onda_split){bench->arrays[4], bench->arrays[5]});
}

/* The minimum phase is the Hilbert transform of the logarithm of the gain: transform that to the
 * cepstrum, fold the negative times onto the positive, and transform back. */
void onda_fft_scratch_find_minimum_phase(const onda_fft_scratch *bench)
{
    memset(bench->im - bench->half, 0, bench->size * sizeof(double));
    onda_fft_scratch_inverse(bench);
    for (size_t i = 0; i < bench->size; i++) {
        double folds = i % (bench->size / 2) == 0 ? 1 : (i < bench->size / 2 ? 2 : 0);
        bench->time_re[i] *= folds / (double)bench->size;
        bench->time_im[i] = 0;
    }
    onda_fft_scratch_forward(bench, bench->time_re, bench->time_im);
}
