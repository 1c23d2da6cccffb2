/* Two of Jezar's "Freeverb" tanks, side by side. In each, eight damped comb filters share the
 * input, and their sum passes four all-pass filters. They work in floats. */
#ifndef ONDA_EFFECT_DELAY_TANK_H
#define ONDA_EFFECT_DELAY_TANK_H

#include "dsp/own_kernel.h"

#define ONDA_COMBS 8
#define ONDA_DIFFUSERS 4
#define ONDA_TANK_SLACK 16 /* The most lanes. */

/* Every ring has the same size, a power of two, and has its start again after its end. */
typedef struct onda_tanks {
    float damped[2 * ONDA_COMBS];
    float *combs[2 * ONDA_COMBS];
    float *diffusers[2 * ONDA_DIFFUSERS];
    size_t comb_delays[2 * ONDA_COMBS];
    size_t diffuser_delays[2 * ONDA_DIFFUSERS];
    size_t shortest; /* Of all those. */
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
