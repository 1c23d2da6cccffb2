/* Designs noise-shaping filters for any rate.
 *
 * Feeding the rounding error back through a filter gives it the spectrum |A(f)|^2, where
 * A(z) = 1 + a[0] z^-1 + ... The A that minimises the weighted noise, the integral of
 * |A(f)|^2 W(f), is the linear predictor of a signal with the spectrum W (Wannamaker, 1992;
 * Verhelst and De Koning, 2001). W here is the ear's sensitivity: the inverse of the threshold of
 * hearing. */
#ifndef ONDA_CONVERT_SHAPING_H
#define ONDA_CONVERT_SHAPING_H

#include <onda/base.h>

#define ONDA_MAX_SHAPING_ORDER 20

/* Below this rate there is no band of poor hearing to move the noise into. */
#define ONDA_MIN_SHAPING_RATE 32000

typedef struct onda_shaping {
    int order; /* 0 for no shaping. */
    /* W is limited to this range below its peak. A larger range makes the noise less audible, but
     * raises its total power. */
    double range_db;
    /* How steeply the threshold rises in the treble: 1 for the average ear, less for a better one.
     */
    double treble_loss;
} onda_shaping;

#define ONDA_DEFAULT_SHAPING ((onda_shaping){20, 48, 0.45})

void onda_shaping_design(onda_shaping shaping, double rate, double *a);

#endif
