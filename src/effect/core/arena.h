/* An effect's arena: memory that is allocated when the effect starts, and freed when it stops. */
#ifndef ONDA_EFFECT_CORE_ARENA_H
#define ONDA_EFFECT_CORE_ARENA_H

#include "effect/core/instance.h"

/* These allocate zeroed, aligned memory that lasts until the effect stops. They return NULL or
 * false on failure. */
void *onda_arena_alloc(onda_effect *effect, size_t count, size_t size);
double **onda_arena_alloc_planes(onda_effect *effect, int channels, size_t frames);
bool onda_arena_alloc_split(onda_split *split, onda_effect *effect, size_t count,
                            size_t real_bytes);

/* Frees everything in the arena. Stopping an effect calls this. */
void onda_arena_free(onda_effect *effect);

/* Fails if a buffer of `frames` per channel would be unreasonably large. `what` names the argument
 * to blame. */
onda_status onda_check_memory(const onda_effect *effect, double frames, const char *what,
                              onda_error *error);

#endif
