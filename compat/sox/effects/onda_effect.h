/* Wraps Onda's effects in libsox's effect callbacks. */
#ifndef COMPAT_SOX_EFFECTS_ONDA_EFFECT_H
#define COMPAT_SOX_EFFECTS_ONDA_EFFECT_H

#include "common/library.h"

/* The callbacks that all of Onda's effects share. The handler's name selects the effect. */
extern const sox_effect_handler_t any_onda_effect;

/* Returns whether a started effect still has those callbacks, and so can take planar doubles. */
bool effect_takes_planes(const sox_effect_t *effect);

/* Runs `flow` on planar doubles, or `drain` if the input is NULL. On failure it logs a message and
 * returns false. */
bool effect_flow_planes(sox_effect_t *effect, onda_flow *flow);

#endif
