/* Loading an optional library on first use. */
#ifndef ONDA_BASE_MODULE_H
#define ONDA_BASE_MODULE_H

#include "base/error.h"

typedef struct onda_module {
    const char *package;        /* The Debian package, which the error message names. */
    const char *const *files;   /* The library's file names, tried in order. NULL ends the list. */
    const char *const *symbols; /* The functions to look up. NULL ends the list. */
} onda_module;

/* Loads the library and fills in `functions`, a struct with one function pointer for each symbol.
 * The library stays loaded, so there is nothing to release. `user` is the name of the audio file
 * that needs it, for the error message. */
onda_status onda_module_load(const onda_module *module, void *functions, const char *user,
                             onda_error *error);

#endif
