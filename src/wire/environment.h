/* Reads environment variables safely. */
#ifndef ONDA_WIRE_ENVIRONMENT_H
#define ONDA_WIRE_ENVIRONMENT_H

#include <stdlib.h>

/* Returns the variable's value; NULL if it is unset or empty, or if the program is set-user-ID. */
static inline const char *onda_wire_getenv(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && *value ? value : NULL;
}

#endif
