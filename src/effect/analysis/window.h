/* Windows for spectral analysis. */
#ifndef ONDA_EFFECT_ANALYSIS_WINDOW_H
#define ONDA_EFFECT_ANALYSIS_WINDOW_H

#include <stddef.h>

typedef enum onda_window {
    ONDA_WINDOW_HANN,
    ONDA_WINDOW_HAMMING,
    ONDA_WINDOW_BARTLETT,
    ONDA_WINDOW_RECTANGULAR,
    ONDA_WINDOW_KAISER,
    ONDA_WINDOW_DOLPH,
} onda_window;

/* Fills in a symmetric window with a peak of 1. Only the last two kinds use `rejection_db`, and
 * the last needs an odd count. */
void onda_window_make(double *points, size_t count, onda_window kind, double rejection_db);

#endif
