/* A linear-phase FIR filter, designed by frequency sampling with a Kaiser window. Its gain in
 * decibels follows a natural cubic spline over log frequency, and is flat beyond the first and last
 * knots. */
#ifndef ONDA_EFFECT_FILTER_CURVE_H
#define ONDA_EFFECT_FILTER_CURVE_H

#include "effect/filter/convolver.h"

/* Starts the effect's convolver. `knots` has `count` pairs of a frequency and a gain. There is at
 * least one pair, and the frequencies are positive and increasing. The filter has `half` taps to
 * either side of its middle or, if that is 0, about 21 ms of them. */
onda_status onda_curve_start(onda_effect *effect, const double *knots, size_t count, size_t half,
                             onda_error *error);

#endif
