/* Windows for spectral analysis. */
#ifndef ONDA_EFFECT_ANALYSIS_WINDOW_H
#define ONDA_EFFECT_ANALYSIS_WINDOW_H

#include <stddef.h>

typedef enum onda_taper {
    ONDA_TAPER_HANN,
    ONDA_TAPER_HAMMING,
    ONDA_TAPER_BARTLETT,
    ONDA_TAPER_RECTANGULAR,
    ONDA_TAPER_KAISER,
    ONDA_TAPER_DOLPH,
} onda_taper;

/* Fills in a symmetric window with a peak of 1. Only the last two kinds use `rejection_db`, and
 * the last needs an odd count. */
void onda_taper_make(double *points, size_t count, onda_taper kind, double rejection_db);

#endif
