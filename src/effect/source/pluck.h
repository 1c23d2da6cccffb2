/* Karplus-Strong plucked string: a burst of noise circulates in a delay line of one period, through
 * a low-pass filter. An all-pass filter adds the fractional delay that tunes it. */
#ifndef ONDA_EFFECT_SOURCE_PLUCK_H
#define ONDA_EFFECT_SOURCE_PLUCK_H

#include "effect/core/toolkit.h"

#define ONDA_PLUCK_LOWEST 27.5
#define ONDA_PLUCK_HIGHEST 4220

/* All but the frequency are from 0 to 1. */
typedef struct onda_pluck_style {
    double hertz;
    double sustain;
    double tones[2];  /* The brightness of two bursts. The second is left out if it is negative. */
    uint32_t *random; /* NULL for bursts that depend on the tones alone. */
} onda_pluck_style;

/* A first-order filter: y = gain x + last_gain x[-1] + feedback y[-1]. */
typedef struct onda_pluck_filter {
    double gain;
    double last_gain;
    double feedback;
    double last_in;
    double last_out;
} onda_pluck_filter;

typedef struct onda_pluck {
    double *string;
    size_t length;
    size_t at;
    onda_pluck_filter loss;
    onda_pluck_filter tuning;
    onda_pluck_filter dc_block;
} onda_pluck;

onda_status onda_pluck_start(onda_pluck *pluck, onda_effect *effect, const onda_pluck_style *style,
                             onda_error *error);
void onda_pluck_run(onda_pluck *pluck, double *samples, int count);

#endif
