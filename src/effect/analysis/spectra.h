/* Power spectra of real signals, of any even size, summed over any number of windows. Two windows a
 * and b share one complex transform Z of a + i b. They need not be separated, because |A[k]|^2 +
 * |B[k]|^2 = (|Z[k]|^2 + |Z[-k]|^2) / 2. Sizes that the FFT does not support use Bluestein's
 * algorithm, a convolution with a chirp. */
#ifndef ONDA_EFFECT_ANALYSIS_SPECTRA_H
#define ONDA_EFFECT_ANALYSIS_SPECTRA_H

#include "dsp/fft.h"
#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

/* The reals are floats or doubles, by `real_bytes`. */
typedef struct onda_spectra_kernel {
    /* reals[i] = in[i] window[i]. */
    void (*apply_window)(void *reals, const double *in, const double *window, size_t count,
                         size_t real_bytes);
    /* sums[i] += |bins[i]|^2. */
    void (*add_power)(double *sums, onda_split bins, size_t count, size_t real_bytes);
    /* levels[i] = slope log2(power[i]) + shift, within the range of the type. */
    void (*to_levels)(int16_t *levels, const double *power, size_t count, double slope,
                      double shift);
    /* Where the power is above 0, adds its natural logarithm to a sum and 1 to a count. */
    void (*add_logarithms)(double *sums, double *counts, const double *power, size_t count);
} onda_spectra_kernel;

ONDA_DECLARE_KERNEL(spectra)

typedef struct onda_spectra {
    size_t size;
    /* Initially rectangular. It has room for a symmetric window of size + 1 points. */
    double *window;
    double *power; /* What onda_spectra_take gives: size / 2 + 1 bins. */
    const onda_spectra_kernel *kernel;

    onda_fft fft;
    onda_split time;
    onda_split spectrum;
    onda_split work;
    onda_split chirp; /* This and the next are NULL unless Bluestein's algorithm is used. */
    onda_split chirp_spectrum;
    double **sums;
} onda_spectra;

/* In float precision, errors are 135 dB below the strongest bin. Most memory comes from the
 * effect's arena. Call onda_spectra_release for the rest, even after a failure. */
onda_status onda_spectra_init(onda_spectra *spectra, onda_effect *effect, size_t size, int channels,
                              size_t real_bytes, onda_error *error);
void onda_spectra_release(onda_spectra *spectra);

/* Adds one window of samples to a channel's sums, or two if `second` is not NULL. */
void onda_spectra_add(onda_spectra *spectra, int channel, const double *window, const double *first,
                      const double *second);

/* Moves a channel's sums to `power`, and returns that. */
const double *onda_spectra_take(onda_spectra *spectra, int channel);

/* The power in one window of samples, under the spectra's own window. */
static inline const double *onda_spectra_of(onda_spectra *spectra, const double *samples)
{
    onda_spectra_add(spectra, 0, spectra->window, samples, NULL);
    return onda_spectra_take(spectra, 0);
}

#endif
