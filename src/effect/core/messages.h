/* Errors and warnings that begin with the effect's name. */
#ifndef ONDA_EFFECT_CORE_MESSAGES_H
#define ONDA_EFFECT_CORE_MESSAGES_H

#include "base/error.h"
#include "base/text.h"
#include "effect/core/instance.h"

/* onda_fail_argument sets the error and evaluates to ONDA_ERROR_ARGUMENT. */
void onda_warn_effect(const onda_effect *effect, const char *format, ...) ONDA_PRINTF(2);
void onda_set_argument_error(onda_error *error, const onda_effect *effect, const char *format, ...)
    ONDA_PRINTF(3);
#define onda_fail_argument(...)                                                                    \
    (onda_set_argument_error(__VA_ARGS__), (onda_status)ONDA_ERROR_ARGUMENT)

#endif
