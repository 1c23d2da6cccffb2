/* What runs an effect: shared by effect.c (its life), flow.c (its audio), live.c and the chain. */
#ifndef ONDA_EFFECT_CORE_RUNTIME_H
#define ONDA_EFFECT_CORE_RUNTIME_H

#include "effect/core/toolkit.h"

#include <onda/custom_effect.h>

/* Copies a definition of any version, and checks it. */
onda_status onda_custom_copy(onda_custom_effect *copy, const onda_custom_effect *given,
                             onda_error *error);

/* `custom`, which may be NULL, is for free() and is the effect's from now on. */
onda_status onda_effect_make(onda_effect **effect, const onda_effect_handler *handler,
                             struct onda_custom *custom, int argc, const char *const *argv,
                             onda_error *error);

static inline void onda_effect_update(onda_effect *effect)
{
    if (effect->handler->update && !effect->needs_scan && (!effect->idle || effect->is_live)) {
        effect->handler->update(effect);
    }
}

/* For a caller that can give the input again, which saves the temporary file. */
void onda_effect_scan(onda_effect *effect, const double *const *in, size_t frames);
onda_status onda_effect_end_scan(onda_effect *effect, onda_error *error);

/* Whether a flow's output may be its input, all of which it then takes. */
bool onda_effect_works_in_place(const onda_effect *effect);

/* Sets every value to what is wanted, at once. */
void onda_live_reset(onda_effect *effect);
/* Sets `ramping` if anything new is wanted. While it is set, step once for each frame. */
void onda_live_poll(onda_effect *effect);
void onda_live_step(onda_effect *effect);

/* The last step of starting. */
onda_status onda_effect_alloc_views(onda_effect *effect, onda_error *error);

#endif
