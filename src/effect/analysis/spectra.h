/* Power spectra of real signals, of any even size, summed over as many windows as wanted.
 *
 * Two windows a and b ride in one complex transform Z of a + i b. They need not be parted again, as
 * |A[k]|^2 + |B[k]|^2 = (|Z[k]|^2 + |Z[-k]|^2) / 2. A size that the FFT lacks is reached by
 * Bluestein's method: a convolution with a chirp. */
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
    double *window; /* At first all 1. It has a point to spare, for a symmetric one of size + 1. */
    double *power;  /* What onda_spectra_take gives: size / 2 + 1 bins. */
    const onda_spectra_kernel *kernel;

    onda_fft fft;
    onda_split time;
    onda_split spectrum;
    onda_split work;
    onda_split chirp; /* This and the next are NULL if the FFT has the size. */
    onda_split chirp_spectrum;
    double **sums;
} onda_spectra;

/* With `real_bytes` of a float, errors lie 135 dB below the strongest bin. The memory is allotted
 * to the effect, but for what onda_spectra_release frees; call that after a failure too. */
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
