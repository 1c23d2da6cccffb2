/* The callbacks of an effect that is one FIR filter, and whose state begins with an onda_convolver.
 * It convolves by FFT overlap-save, with two blocks of a channel in one complex transform. */
#ifndef ONDA_EFFECT_FILTER_CONVOLVER_H
#define ONDA_EFFECT_FILTER_CONVOLVER_H

#include "dsp/fft.h"
#include "effect/support/blocks.h"

#define ONDA_MAX_TAPS 1048575
#define ONDA_MAX_DIRECT_TAPS 8

typedef struct onda_convolver {
    onda_blocks blocks;
    bool needs_doubles; /* The handler sets this if floats are too coarse even for 16-bit audio. */

    size_t hop;
    onda_fft fft;
    float *floats; /* The input as floats, or NULL if the transform is in doubles. */
    onda_split time;
    onda_split spectrum;
    onda_split response;
    onda_split work;
    onda_term terms[ONDA_MAX_DIRECT_TAPS];
} onda_convolver;

/* The filter's delay of `centre_tap` frames is removed. The output is as long as the input. */
onda_status onda_convolver_start(onda_effect *effect, const double *taps, size_t count,
                                 size_t centre_tap, onda_error *error);
void onda_convolver_stop(onda_effect *effect);

#define ONDA_CONVOLVER_ROUTINES                                                                    \
    .changes = ONDA_CHANGES_PRECISION, .traits = ONDA_TRAIT_FILTER | ONDA_TRAIT_ENDS_HEADROOM,     \
    .needs_finite = true, .stop = onda_convolver_stop, ONDA_BLOCK_ROUTINES

#endif
