/* Noise of four colours, from -1 to 1. */
#ifndef ONDA_EFFECT_SOURCE_NOISES_H
#define ONDA_EFFECT_SOURCE_NOISES_H

#include "effect/source/waves.h"

#define ONDA_PINK_POLES 6

/* Start with a zeroed struct, and the seed in `random`. */
typedef struct onda_noise_source {
    uint32_t random;
    double poles[ONDA_PINK_POLES];
    double last;
} onda_noise_source;

/* The linear congruential generator of Knuth and Lewis. A plucked note depends on the exact
 * sequence, so this matches SoX's. */
#define ONDA_RANDOM_FACTOR 1664525U
static inline uint32_t onda_next_random(uint32_t random)
{
    return random * ONDA_RANDOM_FACTOR + 1013904223U;
}

/* From -1 to 1. */
static inline double onda_uniform(uint32_t *random)
{
    *random = onda_next_random(*random);
    return (int32_t)*random * 0x1p-31;
}

/* A random step of up to `stride` from `from`, drawn again if it would leave the range. */
static inline double onda_random_walk(uint32_t *random, double from, double stride)
{
    for (;;) {
        double to = from + stride * onda_uniform(random);
        if (to >= -1 && to <= 1) {
            return to;
        }
    }
}

typedef struct onda_noises_kernel {
    /* Makes from 1 to ONDA_SWEEP_BLOCK samples. */
    void (*run)(onda_noise_source *source, onda_wave_kind kind, double *samples, int count);
} onda_noises_kernel;

ONDA_DECLARE_KERNEL(noises)

#endif
