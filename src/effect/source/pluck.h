/* A plucked string, by Karplus and Strong: a burst of noise goes round a delay of one period, and
 * loses some treble each time. An all-pass supplies the fraction of a frame that tunes it. */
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

/* y = gain x + last_gain x[-1] + keep y[-1]. */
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
