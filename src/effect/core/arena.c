#include "effect/core/arena.h"

#include "base/planes.h"
#include "effect/core/messages.h"

#include <stdlib.h>

typedef struct onda_arena_block {
    struct onda_arena_block *next;
    void *memory;
} onda_arena_block;

static void *arena_adopt(onda_effect *effect, void *memory)
{
    onda_arena_block *block = memory ? malloc(sizeof *block) : NULL;
    if (!block) {
        onda_free_aligned(memory);
        return NULL;
    }
    *block = (onda_arena_block){effect->arena, memory};
    effect->arena = block;
    return memory;
}

void *onda_arena_alloc(onda_effect *effect, size_t count, size_t size)
{
    return arena_adopt(effect, onda_alloc_aligned(count, size));
}

double **onda_arena_alloc_planes(onda_effect *effect, int channels, size_t frames)
{
    return arena_adopt(effect, onda_planes_alloc_double(channels, frames));
}

bool onda_arena_alloc_split(onda_split *split, onda_effect *effect, size_t count, size_t real_bytes)
{
    split->re = onda_arena_alloc(effect, count, real_bytes);
    split->im = split->re ? onda_arena_alloc(effect, count, real_bytes) : NULL;
    return split->im != NULL;
}

onda_status onda_check_memory(const onda_effect *effect, double frames, const char *what,
                              onda_error *error)
{
    const double max_samples = 0x1p28; /* 2 GiB: 46 minutes of stereo at 48 kHz. */
    double max_frames = max_samples / effect->in.channels;
    if (!(frames <= max_frames)) {
        return onda_fail_argument(error, effect,
                                  "the %s needs %g s of this audio in memory, and the most is %g s",
                                  what, frames / effect->in.rate, max_frames / effect->in.rate);
    }
    return ONDA_OK;
}

void onda_arena_free(onda_effect *effect)
{
    while (effect->arena) {
        onda_arena_block *first = effect->arena;
        effect->arena = first->next;
        onda_free_aligned(first->memory);
        free(first);
    }
}
