/* The private calls that run an effect, shared by the core and the chain. */
#ifndef ONDA_EFFECT_CORE_RUNTIME_H
#define ONDA_EFFECT_CORE_RUNTIME_H

#include "effect/core/toolkit.h"

#include <onda/custom_effect.h>

/* Copies a definition of any version, and checks it. */
onda_status onda_custom_copy(onda_custom_effect *copy, const onda_custom_effect *given,
                             onda_error *error);

/* Creates an effect. It takes ownership of `custom`, which may be NULL, even on failure. */
onda_status onda_effect_make(onda_effect **effect, const onda_effect_handler *handler,
                             struct onda_custom *custom, int argc, const char *const *argv,
                             onda_error *error);

static inline void onda_effect_update(onda_effect *effect)
{
    if (effect->handler->update && !effect->needs_scan && (!effect->idle || effect->is_live)) {
        effect->handler->update(effect);
    }
}

/* A caller that can read the input twice scans with these, which avoids the temporary file. */
void onda_effect_scan(onda_effect *effect, const double *const *in, size_t frames);
onda_status onda_effect_end_scan(onda_effect *effect, onda_error *error);

/* Returns whether a flow's output buffers may be its input buffers. If so, each call consumes all
 * the input. */
bool onda_effect_works_in_place(const onda_effect *effect);

/* Sets every parameter to its wanted value, without a ramp. */
void onda_live_reset(onda_effect *effect);
/* Sets `ramping` if a parameter has a new wanted value. While it is set, call onda_live_step once
 * per frame. */
void onda_live_poll(onda_effect *effect);
void onda_live_step(onda_effect *effect);

/* Allocates `in_view` and the other per-channel arrays when the effect starts. */
onda_status onda_effect_alloc_views(onda_effect *effect, onda_error *error);

#endif
