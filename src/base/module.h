/* Loading an optional library on first use. */
#ifndef ONDA_BASE_MODULE_H
#define ONDA_BASE_MODULE_H

#include "base/error.h"

typedef struct onda_module {
    const char *package;        /* Debian's, to name in the error. */
    const char *const *files;   /* The names to try, then NULL. */
    const char *const *symbols; /* Then NULL. */
} onda_module;

/* Fills `functions`, a struct of one function pointer for each symbol. The library stays loaded, so
 * there is nothing to undo. `user` names the file that needs it. */
onda_status onda_module_load(const onda_module *module, void *functions, const char *user,
                             onda_error *error);

#endif
