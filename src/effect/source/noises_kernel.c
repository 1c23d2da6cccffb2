#include "effect/source/noises.h"

#include "dsp/kernels/simd.h"
#include "effect/source/sweep.h"

/* Gives the same numbers as `count` calls of onda_uniform. Several steps of the generator combine
 * into one multiplication and one addition, so numbers that are `leap` apart can be computed in
 * parallel. */
static void fill_white(uint32_t *random, double *samples, int count)
{
    const int leap = 16;
    uint32_t numbers[2 * ONDA_SWEEP_BLOCK];
    uint32_t factor = 1;
    uint32_t term = 0;
    uint32_t last = *random;
    for (int i = 0; i < leap; i++) {
        numbers[i] = last = onda_next_random(last);
        factor *= ONDA_RANDOM_FACTOR;
        term = onda_next_random(term);
    }
    for (int i = leap; i < count; i++) {
        numbers[i] = numbers[i - leap] * factor + term;
    }
    for (int i = 0; i < count; i++) {
        samples[i] = (int32_t)numbers[i] * 0x1p-31;
    }
    *random = numbers[count - 1];
}

/* Paul Kellet's pink-noise filter: one-pole low-passes whose sum falls by 3 dB an octave, within
 * 0.05 dB. Each one's gain is applied to its output. */
static void filter_pink(onda_noise_source *source, double *samples, int count)
{
    static const double feedbacks[ONDA_PINK_POLES] = {0.99886, 0.99332, 0.969,
                                                      0.8665,  0.55,    -0.7616};
    static const double gains[ONDA_PINK_POLES] = {0.0555179, 0.0750759, 0.153852,
                                                  0.3104856, 0.5329522, -0.016898};
    const double direct = 0.5362;
    const double delayed = 0.115926;
    onda_noise_source own = *source;
    for (int i = 0; i < count; i++) {
        double white = samples[i];
        double sum = direct * white + delayed * own.last;
        UNROLLED_FOR (int k = 0; k < ONDA_PINK_POLES; k++) {
            own.poles[k] = feedbacks[k] * own.poles[k] + white;
            sum += gains[k] * own.poles[k];
        }
        own.last = white;
        samples[i] = sum / 8; /* So that it hardly ever clips. */
    }
    *source = own;
}

static void fill_brown(onda_noise_source *source, double *samples, int count)
{
    const double stride = 1.0 / 16;
    uint32_t random = source->random;
    double last = source->last;
    for (int i = 0; i < count; i++) {
        samples[i] = last = onda_random_walk(&random, last, stride);
    }
    source->random = random;
    source->last = last;
}

static void fill_triangular(uint32_t *random, double *samples, int count)
{
    double pairs[2 * ONDA_SWEEP_BLOCK];
    fill_white(random, pairs, 2 * count);
    for (int i = 0; i < count; i++) {
        samples[i] = (pairs[2 * i] + pairs[2 * i + 1]) / 2;
    }
}

static void run(onda_noise_source *source, onda_wave_kind kind, double *samples, int count)
{
    if (kind == ONDA_WAVE_BROWN) {
        fill_brown(source, samples, count);
    } else if (kind == ONDA_WAVE_TPDF) {
        fill_triangular(&source->random, samples, count);
    } else {
        fill_white(&source->random, samples, count);
    }
    if (kind == ONDA_WAVE_PINK) {
        filter_pink(source, samples, count);
    }
}

const onda_noises_kernel OWN_KERNEL(noises) = {run};
