/* Onda's effects as an effect's routines. */
#ifndef COMPAT_SOX_EFFECTS_ONDA_EFFECT_H
#define COMPAT_SOX_EFFECTS_ONDA_EFFECT_H

#include "common/library.h"

/* The routines that all of Onda's effects share. The handler's name chooses the effect. */
extern const sox_effect_handler_t any_onda_effect;

/* Whether a started effect still has those routines, so that audio can pass in Onda's own form. */
bool effect_takes_planes(const sox_effect_t *effect);

/* `flow` in that form or, with no input, `drain`. False, with a message, on failure. */
bool effect_flow_planes(sox_effect_t *effect, onda_flow *flow);

#endif
