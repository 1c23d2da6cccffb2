/* A linear-phase filter whose gain follows a natural cubic spline, in decibels over the logarithm
 * of the frequency, and is flat beyond the first and last knots. */
#ifndef ONDA_EFFECT_FILTER_CURVE_H
#define ONDA_EFFECT_FILTER_CURVE_H

#include "effect/filter/convolver.h"

/* Starts the effect's convolver. `knots` has `count` pairs, one or more: a frequency above the last
 * and above 0, and a gain. */
onda_status onda_curve_start(onda_effect *effect, const double *knots, size_t count,
                             onda_error *error);

#endif
