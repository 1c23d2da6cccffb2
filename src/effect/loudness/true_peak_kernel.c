#define ONDA_REAL_BITS 32
#include "effect/loudness/true_peak.h"

#include "effect/support/lanes.h"

TEMPLATE void to_floats(float *samples, const double *in, size_t count)
{
    for (size_t i = 0; i < count + ONDA_PEAK_TAPS - 1; i++) {
        samples[i] = (float)in[i];
    }
    store(samples + count + ONDA_PEAK_TAPS - 1, (vec){0});
}

/* The greater of |even + odd| and |even - odd| is |even| + |odd|. */
static void raise_peaks(float *peaks, const double *in, size_t count,
                        const onda_peak_filter *filter)
{
    enum {
        PAIRS = ONDA_PEAK_PHASES / 2
    };
    float samples[ONDA_CHUNK + ONDA_PEAK_TAPS + LANES];
    to_floats(samples, in, count);
    for (size_t i = 0; i < count; i += LANES) {
        vec even[PAIRS] = {{0}};
        vec odd[PAIRS] = {{0}};
        for (size_t tap = 0; tap < ONDA_PEAK_TAPS / 2; tap++) {
            vec early = load(samples + i + tap);
            vec late = load(samples + i + ONDA_PEAK_TAPS - 1 - tap);
            UNROLLED_FOR (int phase = 0; phase < PAIRS; phase++) {
                even[phase] += (early + late) * filter->even[tap][phase];
                odd[phase] += (early - late) * filter->odd[tap][phase];
            }
        }
        vec peak = vec_max(load(peaks + i), vec_abs(load(samples + i + ONDA_PEAK_TAPS / 2 - 1)));
        UNROLLED_FOR (int phase = 0; phase < PAIRS; phase++) {
            peak = vec_max(peak, vec_abs(even[phase]) + vec_abs(odd[phase]));
        }
        store(peaks + i, peak);
    }
}

static void raise_top_band(float *peaks, const double *in, size_t count,
                           const onda_peak_filter *filter)
{
    float samples[ONDA_CHUNK + ONDA_PEAK_TAPS + LANES];
    to_floats(samples, in, count);
    for (size_t i = 0; i < count; i += LANES) {
        vec sum = {0};
        for (size_t tap = 0; tap < ONDA_PEAK_TAPS / 2; tap++) {
            vec early = load(samples + i + tap);
            vec late = load(samples + i + ONDA_PEAK_TAPS - 1 - tap);
            sum += (early - late) * filter->top_band[tap];
        }
        store(peaks + i, vec_max(load(peaks + i), vec_abs(sum)));
    }
}

const onda_true_peak_kernel OWN_KERNEL(true_peak) = {raise_peaks, raise_top_band};
