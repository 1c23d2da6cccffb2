/* A one-pole envelope follower, with separate attack and decay times. */
#ifndef ONDA_EFFECT_DYNAMICS_FOLLOWER_H
#define ONDA_EFFECT_DYNAMICS_FOLLOWER_H

#include "dsp/own_kernel.h"

typedef struct onda_follower {
    double attack_seconds;
    double decay_seconds;
    double attack; /* This and `decay` are the coefficient c in level += c (x - level). */
    double decay;
    double level;
} onda_follower;

typedef struct onda_follower_kernel {
    /* Replaces up to ONDA_CHUNK magnitudes with the envelope. */
    void (*follow)(onda_follower *follower, double *levels, size_t count);
} onda_follower_kernel;

ONDA_DECLARE_KERNEL(follower)

#endif
