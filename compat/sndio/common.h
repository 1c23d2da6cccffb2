/* Helpers for the audio, MIDI and control handles of the libsndio drop-in. */
#ifndef COMPAT_SNDIO_COMMON_H
#define COMPAT_SNDIO_COMMON_H

#include "connect.h"
#include "sndio.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* libsndio's API cannot return the reason for a failure, so print it if $SNDIO_DEBUG is set. */
static inline void log_debug(const char *reason)
{
    const char *level = onda_os_getenv("SNDIO_DEBUG");
    if (level && *level != '0') {
        fprintf(stderr, "libsndio: %s\n", reason);
    }
}

/* Returns `name`, else the environment variable's value; NULL if both are unset or "default". */
static inline const char *chosen_name(const char *name, const char *variable)
{
    name = name && strcmp(name, "default") != 0 ? name : onda_os_getenv(variable);
    return name && strcmp(name, "default") != 0 ? name : NULL;
}

#endif
