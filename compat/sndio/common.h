/* What the three kinds of handle share. */
#ifndef COMPAT_SNDIO_COMMON_H
#define COMPAT_SNDIO_COMMON_H

#include "connect.h"
#include "sndio.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The interface has no reasons, so they are printed if $SNDIO_DEBUG asks. */
static inline void log_debug(const char *reason)
{
    const char *level = onda_wire_getenv("SNDIO_DEBUG");
    if (level && *level != '0') {
        fprintf(stderr, "libsndio: %s\n", reason);
    }
}

/* The name, else the variable's value; NULL if both leave it to the default. */
static inline const char *chosen_name(const char *name, const char *variable)
{
    name = name && strcmp(name, "default") != 0 ? name : onda_wire_getenv(variable);
    return name && strcmp(name, "default") != 0 ? name : NULL;
}

#endif
