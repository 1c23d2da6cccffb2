#include "effect/analysis/spectra.h"

#include <string.h>

/* The FFT takes a spectrum by pointers to its middle, which is bin 0. */
static onda_split centred(const onda_fft *fft, onda_split data)
{
    return onda_split_at(fft->kernels, data, (ptrdiff_t)fft->size / 2);
}

/* Uses the widest vectors whose FFT supports `size`. If none does, plans a padded FFT for
 * Bluestein's algorithm. */
static onda_status plan(onda_fft *fft, onda_cpu_level best, size_t size, size_t real_bytes,
                        onda_error *error)
{
    for (int level = (int)best; level >= 0; level--) {
        const onda_kernels *kernels = onda_kernels_at((onda_cpu_level)level, real_bytes);
        if (onda_fft_cost(kernels, size) > 0) {
            return onda_fft_init(fft, kernels, size, 1, error);
        }
    }
    const onda_kernels *kernels = onda_kernels_at(best, real_bytes);
    size_t padded = onda_round_up(2 * size, 2 * kernels->lanes);
    while (onda_fft_cost(kernels, padded) == 0) {
        padded += 2 * kernels->lanes;
    }
    return onda_fft_init(fft, kernels, padded, 1, error);
}

static void set_point(const onda_fft *fft, onda_split data, size_t index, double re, double im)
{
    onda_set_real(fft->kernels, data.re, index, re);
    onda_set_real(fft->kernels, data.im, index, im);
}

/* Bluestein's algorithm: with c[n] = exp(i pi n^2 / size), |X[k]| = |the sum of x[n] conj(c[n]) c[k
 * - n]|. Negating every other sample puts bin 0 in the middle, as the FFT does. */
static void make_chirps(onda_spectra *spectra)
{
    const onda_fft *fft = &spectra->fft;
    double scale = 1 / (double)fft->size;
    for (size_t n = 0; n < spectra->size; n++) {
        double angle = M_PI * (double)(n * n % (2 * spectra->size)) / (double)spectra->size;
        double re = cos(angle);
        double im = sin(angle);
        double sign = n % 2 ? -1 : 1;
        set_point(fft, spectra->chirp, n, sign * re, -sign * im);
        set_point(fft, spectra->time, n, scale * re, scale * im);
        set_point(fft, spectra->time, (fft->size - n) % fft->size, scale * re, scale * im);
    }
    onda_fft_forward(fft, spectra->time, centred(fft, spectra->chirp_spectrum), spectra->work);
}

onda_status onda_spectra_init(onda_spectra *spectra, onda_effect *effect, size_t size, int channels,
                              size_t real_bytes, onda_error *error)
{
    *spectra = (onda_spectra){.size = size, .kernel = onda_spectra_kernel_for(effect->kernels)};
    const onda_fft *fft = &spectra->fft;
    ONDA_TRY(plan(&spectra->fft, effect->kernels->level, size, real_bytes, error));
    spectra->window = onda_arena_alloc(effect, size + 1, sizeof(double));
    spectra->power = onda_arena_alloc(effect, size / 2 + 1, sizeof(double));
    spectra->sums = onda_arena_alloc_planes(effect, channels, size);
    if (!spectra->window || !spectra->power || !spectra->sums ||
        !onda_arena_alloc_split(&spectra->time, effect, fft->size, real_bytes) ||
        !onda_arena_alloc_split(&spectra->work, effect, fft->size, real_bytes) ||
        !onda_arena_alloc_split(&spectra->spectrum, effect, fft->size, real_bytes)) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < size; i++) {
        spectra->window[i] = 1;
    }
    if (fft->size != size) {
        if (!onda_arena_alloc_split(&spectra->chirp, effect, fft->size, real_bytes) ||
            !onda_arena_alloc_split(&spectra->chirp_spectrum, effect, fft->size, real_bytes)) {
            return onda_fail_memory(error);
        }
        make_chirps(spectra);
    }
    return ONDA_OK;
}

void onda_spectra_release(onda_spectra *spectra)
{
    onda_fft_release(&spectra->fft);
    *spectra = (onda_spectra){0};
}

void onda_spectra_add(onda_spectra *spectra, int channel, const double *window, const double *first,
                      const double *second)
{
    const onda_fft *fft = &spectra->fft;
    size_t bytes = fft->kernels->real_bytes;
    spectra->kernel->apply_window(spectra->time.re, first, window, spectra->size, bytes);
    if (second) {
        spectra->kernel->apply_window(spectra->time.im, second, window, spectra->size, bytes);
    } else {
        memset(spectra->time.im, 0, spectra->size * bytes);
    }
    if (spectra->chirp.re) {
        /* The chirp's padding is 0, and so clears what the last inverse left there. */
        fft->kernels->fft->multiply(spectra->time, spectra->chirp, fft->size);
    }
    onda_split bins = spectra->spectrum;
    onda_fft_forward(fft, spectra->time, centred(fft, bins), spectra->work);
    if (spectra->chirp.re) {
        fft->kernels->fft->multiply(bins, spectra->chirp_spectrum, fft->size);
        onda_fft_inverse(fft, centred(fft, bins), spectra->time, spectra->work);
        bins = spectra->time;
    }
    spectra->kernel->add_power(spectra->sums[channel], bins, spectra->size, bytes);
}

const double *onda_spectra_take(onda_spectra *spectra, int channel)
{
    double *sums = spectra->sums[channel];
    size_t half = spectra->size / 2;
    for (size_t k = 0; k < half; k++) {
        spectra->power[k] = (sums[half + k] + sums[half - k]) / 2;
    }
    spectra->power[half] = sums[0];
    memset(sums, 0, spectra->size * sizeof *sums);
    return spectra->power;
}
