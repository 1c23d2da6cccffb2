/* The clock, randomness and the environment. */
#ifndef ONDA_OS_SYSTEM_H
#define ONDA_OS_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reads a clock that never goes back. A signal handler may call this. */
int64_t onda_os_monotonic_ns(void);
void onda_os_sleep_ms(int milliseconds);

/* Fills up to 256 bytes from the system's secure generator. Sets errno if that fails. */
bool onda_os_random_bytes(void *bytes, size_t count);

/* Returns a number for a seed or a temporary name. It comes from the clock if all else fails. */
static inline uint64_t onda_os_random(void)
{
    uint64_t number = 0;
    return onda_os_random_bytes(&number, sizeof number) ? number : (uint64_t)onda_os_monotonic_ns();
}

/* Returns an environment variable, in the encoding of paths. The result is NULL if it is unset or
 * empty, or if the program is set-user-ID. */
const char *onda_os_getenv(const char *name);

/* Returns a number that differs between the users of a machine. */
unsigned onda_os_user_number(void);

#endif
