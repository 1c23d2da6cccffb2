#include "effect/restore/suppressor.h"

#include "effect/restore/spectrum_pair.h"

#include <string.h>

static inline float max_of(float a, float b)
{
    return a > b ? a : b;
}

/* Transforms the windows at `in` and `hop` frames later into `parts`. */
static void transform_pair(const onda_suppressor *suppressor, const double *in, int hop)
{
    const float *restrict window = suppressor->window;
    float *restrict a = suppressor->time.re;
    float *restrict b = suppressor->time.im;
    const onda_split *parts = suppressor->parts;
    int size = suppressor->size;
    for (int i = 0; i < size; i++) {
        a[i] = (float)in[i] * window[i];
        b[i] = (float)in[i + hop] * window[i];
    }
    onda_fft_forward(&suppressor->fft, suppressor->time, suppressor->spectrum, suppressor->work);
    onda_separate_spectra(suppressor->spectrum.re, suppressor->spectrum.im, parts[0].re,
                          parts[0].im, parts[1].re, parts[1].im, size / 2);
}

/* Extends the bins beyond both ends by reflection, as a real signal's spectrum is. */
static void reflect(float *values, int bins)
{
    for (int k = 1; k <= 4; k++) {
        values[-k] = values[k];
        values[bins - 1 + k] = values[bins - 1 - k];
    }
}

static void measure(const onda_suppressor *suppressor, const double *in, float *restrict power)
{
    int size = suppressor->size;
    int bins = size / 2 + 1;
    float *restrict sum = suppressor->scratch[0];
    memset(sum, 0, (size_t)bins * sizeof *sum);
    for (int window = 0; window < 4; window++) {
        if (window % 2 == 0) {
            transform_pair(suppressor, in + window * size / 2, size / 2);
        }
        const float *re = suppressor->parts[window % 2].re;
        const float *im = suppressor->parts[window % 2].im;
        for (int k = 0; k < bins; k++) {
            sum[k] += re[k] * re[k] + im[k] * im[k];
        }
    }
    reflect(sum, bins);
    for (int k = 0; k < bins; k++) {
        power[k] = (sum[k - 1] + sum[k] + sum[k + 1]) * (1.0F / 12);
    }
}

/* Replaces each level by the mean of the powers that are at most `spread` times it. */
static void average_near(const onda_suppressor *suppressor, float *const *powers, int count,
                         float spread, float *restrict level)
{
    int bins = suppressor->size / 2 + 1;
    float *restrict sum = suppressor->scratch[0];
    float *restrict number = suppressor->scratch[1];
    memset(sum, 0, (size_t)bins * sizeof *sum);
    memset(number, 0, (size_t)bins * sizeof *number);
    for (int block = 0; block < count; block++) {
        const float *power = powers[block];
        for (int k = 0; k < bins; k++) {
            int is_near = power[k] <= spread * level[k];
            sum[k] += power[k] * (float)is_near;
            number[k] += (float)is_near;
        }
    }
    for (int k = 0; k < bins; k++) {
        level[k] = sum[k] / max_of(number[k], 1);
    }
}

/* Minimum statistics. The quietest block lies below the noise's mean by an amount that depends on
 * how many blocks are pauses, so two truncated means climb from it to the mean of those pauses. */
static void estimate(const onda_suppressor *suppressor, float *const *powers, int count,
                     float scale, float *restrict noise)
{
    /* A block of noise alone is seldom above 3.5 times the quietest, or 1.9 times the mean. Leaving
     * out those that are lowers the mean by about 5 %. */
    const float spreads[] = {3.5F, 1.9F};
    const float bias = 1.05F;
    int bins = suppressor->size / 2 + 1;
    memcpy(noise, powers[0], (size_t)bins * sizeof *noise);
    for (int block = 1; block < count; block++) {
        const float *power = powers[block];
        for (int k = 0; k < bins; k++) {
            noise[k] = power[k] < noise[k] ? power[k] : noise[k];
        }
    }
    average_near(suppressor, powers, count, spreads[0], noise);
    average_near(suppressor, powers, count, spreads[1], noise);
    for (int k = 0; k < bins; k++) {
        noise[k] *= bias * scale;
    }
}

/* Applies a Wiener gain, snr / (1 + snr), to each bin. The a priori SNR is Ephraim and Malah's
 * decision-directed estimate, which lags by a window, refined by Plapous's second step. Bins whose
 * neighbours hold only noise are lowered further, which keeps random peaks from sounding as tones
 * (musical noise). The constants were tuned for SI-SDR on speech in white and pink noise. */
static void apply_gains(float *restrict re, float *restrict im, const float *restrict snr,
                        float *restrict last_snr, float min_gain, int bins)
{
    const float memory = 0.9F;
    const float presence_snr = 0.15F; /* The SNR of nine bins at which their gain is halved. */
    for (int k = 0; k < bins; k++) {
        float near = 0.7F * snr[k] + 0.15F * (snr[k - 1] + snr[k + 1]);
        float wide = 0;
        for (int j = -4; j <= 4; j++) {
            wide += snr[k + j];
        }
        wide = max_of(wide * (1.0F / 9), 1) - 1;
        float prior = memory * last_snr[k] + (1 - memory) * (max_of(near, 1) - 1);
        float gain = prior / (1 + prior);
        prior = gain * gain * near + gain;
        gain = prior / (1 + prior);
        last_snr[k] = gain * gain * snr[k];
        gain = max_of(gain * wide / (wide + presence_snr), min_gain);
        re[k] *= gain;
        im[k] *= gain;
    }
}

static void suppress(const onda_suppressor *suppressor, onda_split spectrum,
                     const float *restrict noise, float *last_snr)
{
    const float max_snr = 1e12F;
    const float min_noise = 1e-30F;
    int bins = suppressor->size / 2 + 1;
    const float *re = spectrum.re;
    const float *im = spectrum.im;
    float *restrict snr = suppressor->scratch[0];
    for (int k = 0; k < bins; k++) {
        float power = re[k] * re[k] + im[k] * im[k];
        snr[k] = power / (noise[k] + power * (1 / max_snr) + min_noise);
    }
    reflect(snr, bins);
    apply_gains(spectrum.re, spectrum.im, snr, last_snr, suppressor->min_gain, bins);
}

/* Adds the two windows in `parts` to `sum`, and moves half a window from there to `out`. */
static void overlap_add(const onda_suppressor *suppressor, float *restrict sum, double *out)
{
    const onda_split *parts = suppressor->parts;
    const float *window = suppressor->window;
    const float *a = suppressor->time.re;
    const float *b = suppressor->time.im;
    int size = suppressor->size;
    /* The transforms divide by the size, and separating and overlapping each double. */
    float scale = (float)size / 4;
    onda_combine_spectra(suppressor->spectrum.re, suppressor->spectrum.im, parts[0].re, parts[0].im,
                         parts[1].re, parts[1].im, size / 2);
    onda_fft_inverse(&suppressor->fft, suppressor->spectrum, suppressor->time, suppressor->work);
    for (int i = 0; i < size; i++) {
        sum[i] += scale * window[i] * a[i];
    }
    for (int i = 0; i < size; i++) {
        sum[i + size / 4] += scale * window[i] * b[i];
    }
    for (int i = 0; i < size / 2; i++) {
        out[i] = (double)sum[i];
    }
    memmove(sum, sum + size / 2, (size_t)(size + size / 4) * sizeof *sum);
}

static void clean(const onda_suppressor *suppressor, const onda_suppressor_channel *channel,
                  const float *past_noise, const float *future_noise, const double *in, double *out)
{
    int size = suppressor->size;
    float *noise = suppressor->scratch[2];
    for (int k = 0; k <= size / 2; k++) {
        noise[k] = max_of(past_noise[k], future_noise[k]);
    }
    for (int at = 0; at < 2 * size; at += size / 2) {
        transform_pair(suppressor, in + at, size / 4);
        suppress(suppressor, suppressor->parts[0], noise, channel->last_snr);
        suppress(suppressor, suppressor->parts[1], noise, channel->last_snr);
        overlap_add(suppressor, channel->sum, out + at);
    }
}

const onda_suppressor_kernel OWN_KERNEL(suppressor) = {measure, estimate, clean};
