/* Two of Jezar's "Freeverb" reverberators (tanks), in float precision. In each, eight damped comb
 * filters run in parallel, and their sum passes through four all-pass filters in series. */
#ifndef ONDA_EFFECT_DELAY_TANK_H
#define ONDA_EFFECT_DELAY_TANK_H

#include "dsp/own_kernel.h"

#define ONDA_COMBS 8
#define ONDA_DIFFUSERS 4
#define ONDA_TANK_SLACK 16 /* The lanes in the widest vector. */

/* Each ring buffer's size is a power of two, and its first samples are repeated after its end. */
typedef struct onda_tanks {
    float damped[2 * ONDA_COMBS];
    float *combs[2 * ONDA_COMBS];
    float *diffusers[2 * ONDA_DIFFUSERS];
    size_t comb_delays[2 * ONDA_COMBS];
    size_t diffuser_delays[2 * ONDA_DIFFUSERS];
    size_t shortest; /* The shortest of all those delays. */
    size_t comb_size;
    size_t diffuser_size;
    size_t now;
    float feedback;
    float damping;
} onda_tanks;

/* Takes up to ONDA_CHUNK frames. */
typedef struct onda_tank_kernel {
    void (*run)(onda_tanks *tanks, const double *const in[2], double *const out[2], size_t frames);
} onda_tank_kernel;

ONDA_DECLARE_KERNEL(tank)

#endif
