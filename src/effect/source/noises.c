#include "effect/source/noises.h"

/* Paul Kellet's figures: low-passes whose sum falls by 3 dB an octave, within 0.05 dB. */
static double next_pink(onda_noise_source *source)
{
    static const double keeps[ONDA_PINK_POLES] = {0.99886, 0.99332, 0.969, 0.8665, 0.55, -0.7616};
    static const double gains[ONDA_PINK_POLES] = {0.0555179, 0.0750759, 0.153852,
                                                  0.3104856, 0.5329522, -0.016898};
    const double direct = 0.5362;
    const double delayed = 0.115926;
    double white = onda_uniform(&source->random) / 8; /* So that the sum hardly ever clips. */
    double sum = direct * white + delayed * source->last;
#pragma GCC unroll 6
    for (int i = 0; i < ONDA_PINK_POLES; i++) {
        source->poles[i] = keeps[i] * source->poles[i] + gains[i] * white;
        sum += source->poles[i];
    }
    source->last = white;
    return sum;
}

void onda_noise_run(onda_noise_source *source, onda_wave_kind kind, double *samples, int count)
{
    const double brown_stride = 1.0 / 16;
    onda_noise_source own = *source;
    for (int i = 0; i < count; i++) {
        if (kind == ONDA_WAVE_PINK) {
            samples[i] = next_pink(&own);
        } else if (kind == ONDA_WAVE_BROWN) {
            samples[i] = own.last = onda_wander(&own.random, own.last, brown_stride);
        } else {
            double white = onda_uniform(&own.random);
            samples[i] = kind == ONDA_WAVE_TPDF ? (white + onda_uniform(&own.random)) / 2 : white;
        }
    }
    *source = own;
}
