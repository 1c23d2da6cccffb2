#include "effect/filter/partitions.h"

#include <string.h>

/* Longer partitions need fewer products, until their transforms outgrow the cache. Past that size
 * they grow only to keep their number within bounds. */
static size_t size_for(size_t taps)
{
    const size_t cached_size = 16384;
    size_t size = onda_min(onda_max(taps / 4, 512), cached_size);
    return onda_power_of_two(onda_max(size, taps / 16));
}

onda_status onda_partitions_init(onda_partitions *partitions, onda_effect *effect, size_t taps,
                                 size_t real_bytes, onda_error *error)
{
    const onda_kernels *kernels = onda_kernels_at(effect->kernels->level, real_bytes);
    size_t size = size_for(taps);
    *partitions = (onda_partitions){.count = (taps + size - 1) / size};
    onda_split *arrays[] = {&partitions->weights, &partitions->inverse_weights, &partitions->time,
                            &partitions->work, &partitions->sum};
    for (size_t i = 0; i < ONDA_COUNT(arrays); i++) {
        if (!onda_arena_alloc_split(arrays[i], effect, size, real_bytes)) {
            return onda_fail_memory(error);
        }
    }
    for (size_t n = 0; n < size; n++) {
        double angle = M_PI_2 * (double)n / (double)size;
        double re = cos(angle);
        double im = sin(angle);
        onda_set_real(kernels, partitions->weights.re, n, re);
        onda_set_real(kernels, partitions->weights.im, n, im);
        onda_set_real(kernels, partitions->inverse_weights.re, n, re / (double)size);
        onda_set_real(kernels, partitions->inverse_weights.im, n, -im / (double)size);
    }
    return onda_fft_init(&partitions->fft, kernels, size, 1, error);
}

onda_split *onda_partitions_alloc(const onda_partitions *partitions, onda_effect *effect,
                                  int channels)
{
    onda_split *spectra = onda_arena_alloc(effect, (size_t)channels, sizeof *spectra);
    for (int c = 0; spectra && c < channels; c++) {
        if (!onda_arena_alloc_split(&spectra[c], effect, partitions->count * partitions->fft.size,
                                    partitions->fft.kernels->real_bytes)) {
            return NULL;
        }
    }
    return spectra;
}

static onda_split spectrum_at(const onda_fft *fft, onda_split spectra, size_t index)
{
    return onda_split_at(fft->kernels, spectra, (ptrdiff_t)(index * fft->size));
}

/* The FFT takes a spectrum by pointers to its middle. */
static onda_split middle_of(const onda_fft *fft, onda_split spectrum)
{
    return onda_split_at(fft->kernels, spectrum, (ptrdiff_t)fft->size / 2);
}

void onda_partitions_transform(const onda_partitions *partitions, const double *in, size_t frames,
                               onda_split spectra, size_t index)
{
    const onda_fft *fft = &partitions->fft;
    size_t bytes = fft->kernels->real_bytes;
    onda_split time = partitions->time;
    onda_set_reals(fft->kernels, time.re, 0, in, frames);
    memset(onda_at(time.re, frames, bytes), 0, (fft->size - frames) * bytes);
    memset(time.im, 0, fft->size * bytes);
    fft->kernels->fft->multiply(time, partitions->weights, fft->size);
    onda_fft_forward(fft, time, middle_of(fft, spectrum_at(fft, spectra, index)), partitions->work);
}

void onda_partitions_accumulate(const onda_partitions *partitions, onda_split response,
                                onda_split input, size_t newest)
{
    const onda_fft *fft = &partitions->fft;
    const onda_products_kernel *products = onda_products_kernel_for(fft->kernels);
    size_t count = partitions->count;
    for (size_t p = 0; p < count; p++) {
        (fft->kernels->real_bytes == sizeof(float) ? products->add_floats : products->add_doubles)(
            partitions->sum, spectrum_at(fft, response, p),
            spectrum_at(fft, input, (newest + count - p) % count), fft->size);
    }
}

void onda_partitions_finish(const onda_partitions *partitions, double *overlap, double *out)
{
    const onda_fft *fft = &partitions->fft;
    const onda_kernels *doubles = onda_kernels_at(fft->kernels->level, sizeof(double));
    size_t bytes = fft->kernels->real_bytes;
    onda_split time = partitions->time;
    onda_fft_inverse(fft, middle_of(fft, partitions->sum), time, time);
    memset(partitions->sum.re, 0, fft->size * bytes);
    memset(partitions->sum.im, 0, fft->size * bytes);
    fft->kernels->fft->multiply(time, partitions->inverse_weights, fft->size);
    void (*to_doubles)(void *, const void *, size_t) =
        bytes == sizeof(float) ? doubles->samples->from_other : doubles->samples->copy;
    const void *parts[] = {out, overlap};
    const onda_term terms[] = {{1, 0}, {1, 1}};
    to_doubles(out, time.re, fft->size);
    doubles->vector->mix(out, parts, 0, terms, ONDA_COUNT(terms), fft->size);
    to_doubles(overlap, time.im, fft->size);
}
