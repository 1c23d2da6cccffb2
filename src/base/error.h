/* Reporting failures and warnings, and reading the caller's option structs. */
#ifndef ONDA_BASE_ERROR_H
#define ONDA_BASE_ERROR_H

#include "base/text.h"

#include <onda/error.h>

/* Returns from the calling function if `call` fails. */
#define ONDA_TRY(call)                                                                             \
    do {                                                                                           \
        onda_status tried = (call);                                                                \
        if (tried != ONDA_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* A system error other than 0 adds its own words after a colon. */
void onda_set_error(onda_error *error, onda_status status, int system_error, const char *format,
                    ...) ONDA_PRINTF(4);

/* Each fills in `error` and is the status. As macros they show that value to static analysis. */
#define onda_fail(error, status, ...)                                                              \
    (onda_set_error(error, status, 0, __VA_ARGS__), (onda_status)(status))
#define onda_fail_io(error, system_error, ...)                                                     \
    (onda_set_error(error, ONDA_ERROR_IO, system_error, __VA_ARGS__), (onda_status)ONDA_ERROR_IO)
#define onda_fail_memory(error) onda_fail(error, ONDA_ERROR_MEMORY, "out of memory")

/* Reports again a failure that was kept. */
static inline onda_status onda_fail_as(onda_error *error, const onda_error *kept)
{
    if (error && kept->status != ONDA_OK) {
        *error = *kept;
    }
    return kept->status;
}

void onda_warn(const onda_log *log, const char *format, ...) ONDA_PRINTF(2);

/* Copies an options struct of any version, or NULL, into one of this version. A new
 * member goes at the end, so no such struct may end in padding, which an old caller leaves unset.
 */
onda_status onda_copy_options(void *copy, size_t size, const void *given, onda_error *error);

#endif
