/* Loading an optional library on first use, unless the build has linked it in. */
#ifndef ONDA_BASE_MODULE_H
#define ONDA_BASE_MODULE_H

#include "base/error.h"
#include "os/library.h"

/* The build defines ONDA_IS_LINKED for the sources that use a library which is linked in. */
#ifdef ONDA_IS_LINKED
#define ONDA_ADDRESS_IF_LINKED(name) ((onda_os_function *)(name))
#else
#define ONDA_ADDRESS_IF_LINKED(name) NULL
#endif

typedef struct onda_symbol {
    const char *name;
    onda_os_function *linked; /* NULL unless the library is linked in. */
} onda_symbol;

/* Apply these to a list of a library's functions, to get struct members and symbols. A header may
 * rename a function with a macro, so the name is expanded before it is quoted. */
#define ONDA_MEMBER(name) __typeof__(name) *name;
#define ONDA_QUOTE(name) #name
#define ONDA_SYMBOL(name) {ONDA_QUOTE(name), ONDA_ADDRESS_IF_LINKED(name)},
#define ONDA_SYMBOLS(...) ((const onda_symbol[]){__VA_ARGS__{NULL, NULL}})

typedef struct onda_module {
    const char *package;        /* The Debian package, which the error message names. */
    const char *name;           /* The library's name without "lib", such as "FLAC". */
    const char *versions;       /* The major versions to try, in order, such as "12 14". */
    const onda_symbol *symbols; /* The functions to look up, from ONDA_SYMBOLS. */
} onda_module;

/* Loads the library and fills in `functions`, a struct with one function pointer for each symbol.
 * The library stays loaded, so there is nothing to release. `user` is the name of the audio file
 * that needs it, for the error message. */
onda_status onda_module_load(const onda_module *module, void *functions, const char *user,
                             onda_error *error);

#endif
