/* The phase of a tone that is steady or sweeps. It is a function of the frame's number, and not a
 * running sum, so that no error builds up. */
#ifndef ONDA_EFFECT_SOURCE_SWEEP_H
#define ONDA_EFFECT_SOURCE_SWEEP_H

#include "effect/source/waves.h"

/* One call never crosses a multiple of this many frames. */
#define ONDA_SWEEP_BLOCK 512

typedef struct onda_sweep {
    /* ':' linear, '+' square, '/' exponential, '-' exponential in steps of one cycle, or 0 for
     * none. */
    char law;
    double rate;
    double first_hertz;
    double terms[3];    /* A polynomial's coefficients, or an exponential's scale and slope. */
    double cycle_start; /* For the stepped law, when the current cycle began, in seconds. */
    double more_hertz;  /* This and the next follow a live change of frequency. */
    double more_turns;
} onda_sweep;

/* It reaches `to` after `frames`, or stays at `from` if that is 0. */
void onda_sweep_start(onda_sweep *sweep, char law, double from, double to, double frames,
                      double rate);

/* From `frame` on, runs as if it had started at `from`, with no jump in phase. */
void onda_sweep_retune(onda_sweep *sweep, double from, int64_t frame);

void onda_sweep_run(onda_sweep *sweep, const onda_waves_kernel *waves, double *phases,
                    int64_t first, int count);

#endif
