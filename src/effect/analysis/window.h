/* Windows for spectral analysis. */
#ifndef ONDA_EFFECT_ANALYSIS_WINDOW_H
#define ONDA_EFFECT_ANALYSIS_WINDOW_H

#include <stddef.h>

typedef enum onda_window_function {
    ONDA_HANN_WINDOW,
    ONDA_HAMMING_WINDOW,
    ONDA_BARTLETT_WINDOW,
    ONDA_RECTANGULAR_WINDOW,
    ONDA_KAISER_WINDOW,
    ONDA_DOLPH_WINDOW,
} onda_window_function;

/* Fills in a symmetric window with a peak of 1. Only the last two kinds use `rejection_db`, and
 * the last needs an odd count. */
void onda_window_make(double *points, size_t count, onda_window_function kind, double rejection_db);

#endif
