/* All the effects, in alphabetical order. */
#include "effect/handler.h"

#include <string.h>

/* clang-format off */
#define EACH_EFFECT(f) \
    f(channels) \
    f(dither) \
    f(gain) \
    f(norm) \
    f(pad) \
    f(rate) \
    f(remix) \
    f(trim) \
    f(vol)
/* clang-format on */

#define DECLARE(name) extern const onda_effect_handler onda_##name##_effect;
EACH_EFFECT(DECLARE)

#define ADDRESS(name) &onda_##name##_effect,
static const onda_effect_handler *const handlers[] = {EACH_EFFECT(ADDRESS)};

const char *onda_effect_list(size_t index)
{
    return index < ONDA_COUNT(handlers) ? handlers[index]->name : NULL;
}

const onda_effect_handler *onda_effect_find(const char *name)
{
    for (size_t i = 0; i < ONDA_COUNT(handlers); i++) {
        if (strcmp(handlers[i]->name, name) == 0) {
            return handlers[i];
        }
    }
    return NULL;
}
