/* A gain that moves to each new value in a straight line over 10 ms, so that it does not click. */
#ifndef ONDA_EFFECT_LEVEL_RAMP_H
#define ONDA_EFFECT_LEVEL_RAMP_H

#include "effect/handler.h"

typedef struct onda_ramp {
    double target;
    double slope; /* The gain is target + slope * frames_left. */
    size_t frames_left;
} onda_ramp;

/* Starts at `gain`, and sets the effect's precision and whether it is idle. */
void onda_ramp_start(onda_ramp *ramp, onda_effect *effect, double gain);

void onda_ramp_process(onda_ramp *ramp, const onda_effect *effect, double gain, onda_flow *flow);

#endif
