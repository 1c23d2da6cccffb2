/* Small helpers for samples: decibels, block sizes, copying and mixing. */
#ifndef ONDA_EFFECT_CORE_SAMPLES_H
#define ONDA_EFFECT_CORE_SAMPLES_H

#include "base/planes.h"
#include "effect/core/instance.h"

#include <math.h>

/* Returns the smallest power of two that is at least `min`. */
static inline size_t onda_power_of_two(size_t min)
{
    size_t power = 1;
    while (power < min) {
        power *= 2;
    }
    return power;
}

static inline double onda_from_db(double decibels)
{
    return pow(10, decibels / 20);
}

static inline double onda_to_db(double amplitude)
{
    return 20 * log10(amplitude);
}

/* The two ranges may overlap. */
static inline void onda_copy_frames(double *const *to, size_t to_offset, const double *const *from,
                                    size_t from_offset, int channels, size_t frames)
{
    onda_planes_copy((void *const *)to, to_offset, (const void *const *)from, from_offset, channels,
                     frames, sizeof(double));
}

static inline void onda_clear_frames(double *const *planes, size_t offset, int channels,
                                     size_t frames)
{
    onda_planes_clear((void *const *)planes, offset, channels, frames, sizeof(double));
}

/* out = a_gain a + b_gain b. `out` may be either input. */
static inline void onda_mix_two(const onda_effect *effect, double *out, double a_gain,
                                const double *a, double b_gain, const double *b, size_t frames)
{
    const void *parts[] = {a, b};
    const onda_term terms[] = {{a_gain, 0}, {b_gain, 1}};
    effect->kernels->vector->mix(out, parts, 0, terms, ONDA_COUNT(terms), frames);
}

/* Copies up to `frames` more from the input to the output, and returns how many. */
size_t onda_flow_copy(onda_flow *flow, int channels, int64_t frames);

/* A `transform` that changes nothing. */
void onda_pass_through(onda_effect *effect, const double *const *in, double *const *out,
                       size_t frames);

#endif
