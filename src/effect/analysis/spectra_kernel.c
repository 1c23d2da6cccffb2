#include "effect/analysis/spectra.h"

#include "dsp/approximate.h"

static void apply_window(void *reals, const double *in, const double *window, size_t count,
                         size_t real_bytes)
{
    if (real_bytes == sizeof(float)) {
        for (size_t i = 0; i < count; i++) {
            ((float *)reals)[i] = (float)(in[i] * window[i]);
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            ((double *)reals)[i] = in[i] * window[i];
        }
    }
}

static void add_power(double *sums, onda_split bins, size_t count, size_t real_bytes)
{
    if (real_bytes == sizeof(float)) {
        const float *re = bins.re;
        const float *im = bins.im;
        for (size_t i = 0; i < count; i++) {
            sums[i] += (double)(re[i] * re[i] + im[i] * im[i]);
        }
    } else {
        const double *re = bins.re;
        const double *im = bins.im;
        for (size_t i = 0; i < count; i++) {
            sums[i] += re[i] * re[i] + im[i] * im[i];
        }
    }
}

static void to_levels(int16_t *levels, const double *power, size_t count, double slope,
                      double shift)
{
    for (size_t i = 0; i < count; i++) {
        double level = onda_clamp(slope * onda_log2(power[i]) + shift, INT16_MIN, INT16_MAX);
        levels[i] = (int16_t)(int32_t)onda_nearest(level);
    }
}

static void add_logarithms(double *sums, double *counts, const double *power, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double weight = power[i] > 0 ? 1 : 0;
        sums[i] += weight * M_LN2 * onda_log2(power[i]);
        counts[i] += weight;
    }
}

const onda_spectra_kernel OWN_KERNEL(spectra) = {apply_window, add_power, to_levels,
                                                 add_logarithms};
