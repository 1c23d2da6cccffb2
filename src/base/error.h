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

/* Fills in `error`, which may be NULL. If `system_error` is an errno value and not 0, its
 * description is appended to the message. */
void onda_set_error(onda_error *error, onda_status status, int system_error, const char *format,
                    ...) ONDA_PRINTF(4);

/* Each of these fills in `error` and evaluates to the status. They are macros so that static
 * analysis can see that value. */
#define onda_fail(error, status, ...)                                                              \
    (onda_set_error(error, status, 0, __VA_ARGS__), (onda_status)(status))
#define onda_fail_io(error, system_error, ...)                                                     \
    (onda_set_error(error, ONDA_ERROR_IO, system_error, __VA_ARGS__), (onda_status)ONDA_ERROR_IO)
#define onda_fail_memory(error) onda_fail(error, ONDA_ERROR_MEMORY, "out of memory")

/* Copies a saved failure into `error` and returns its status, which is ONDA_OK if there was
 * none. */
static inline onda_status onda_fail_as(onda_error *error, const onda_error *kept)
{
    if (error && kept->status != ONDA_OK) {
        *error = *kept;
    }
    return kept->status;
}

void onda_warn(const onda_log *log, const char *format, ...) ONDA_PRINTF(2);

/* Copies the caller's options struct, which may be NULL or of an older or newer version, into
 * `copy`. Members that the caller lacks become zero. New members are added at the end, so an
 * options struct must not end in padding, which an old caller would leave unset. */
onda_status onda_copy_options(void *copy, size_t size, const void *given, onda_error *error);

#endif
