/* A look-ahead true-peak limiter. The gain that a peak needs is held for the look-ahead time,
 * released exponentially, and smoothed by two moving averages that together span that time. So the
 * gain follows an S-curve, and is fully down when the peak arrives. All channels share one gain. */
#ifndef ONDA_EFFECT_LOUDNESS_LOOK_AHEAD_H
#define ONDA_EFFECT_LOUDNESS_LOOK_AHEAD_H

#include "effect/core/toolkit.h"

typedef struct onda_look_ahead onda_look_ahead;

#define ONDA_LOOK_AHEAD_MS 5
#define ONDA_RELEASE_MS 100

/* Allocates a limiter for the effect's input from its arena. Returns NULL if there is no memory. */
onda_look_ahead *onda_look_ahead_alloc(onda_effect *effect, double milliseconds);
void onda_look_ahead_clear(onda_look_ahead *limiter);
size_t onda_look_ahead_latency(const onda_look_ahead *limiter);

/* The amplitude that the effect's peaks may reach, so that they stay under `ceiling_db` in the
 * output. */
static inline double onda_allowed_peak(const onda_effect *effect, double ceiling_db)
{
    return onda_from_db(ceiling_db - effect->encoder_overshoot_db);
}

/* The input is multiplied by `gain` first. */
void onda_look_ahead_set(onda_look_ahead *limiter, double gain, double ceiling, double release_ms);

/* Takes up to ONDA_CHUNK frames. Until it has to limit, it only delays. `out` may be `in`. */
void onda_look_ahead_run(onda_look_ahead *limiter, const double *const *in, double *const *out,
                         size_t frames);

#endif
