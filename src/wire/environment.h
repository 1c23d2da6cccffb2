/* Header. */
#ifndef ONDA_WIRE_ENVIRONMENT_H
#define ONDA_WIRE_ENVIRONMENT_H

#include <stdlib.h>

/* The value of an environment variable that is set and can be trusted, else NULL. */
static inline const char *onda_wire_getenv(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && *value ? value : NULL;
}

#endif
