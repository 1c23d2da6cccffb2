/* The one header that an ordinary effect includes. To add an effect, write its handler in a file of
 * its own and name it in list.c. docs/writing-effects.md has the steps. */
#ifndef ONDA_EFFECT_CORE_TOOLKIT_H
#define ONDA_EFFECT_CORE_TOOLKIT_H

#include "effect/core/arena.h"
#include "effect/core/handler.h"
#include "effect/core/instance.h"
#include "effect/core/messages.h"
#include "effect/core/parameters.h"
#include "effect/core/samples.h"

#endif
