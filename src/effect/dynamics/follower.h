/* Follows a level with one pole, at one speed upwards and another downwards. */
#ifndef ONDA_EFFECT_DYNAMICS_FOLLOWER_H
#define ONDA_EFFECT_DYNAMICS_FOLLOWER_H

#include "dsp/own_kernel.h"

typedef struct onda_follower {
    double attack_seconds;
    double decay_seconds;
    double attack; /* The share of the way to a new level that one frame goes. */
    double decay;
    double level;
} onda_follower;

typedef struct onda_follower_kernel {
    /* Turns up to ONDA_CHUNK magnitudes into the level after each. */
    void (*follow)(onda_follower *follower, double *levels, size_t count);
} onda_follower_kernel;

ONDA_DECLARE_KERNEL(follower)

#endif
