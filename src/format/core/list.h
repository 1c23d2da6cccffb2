/* The list of all built-in formats. */
#ifndef ONDA_FORMAT_CORE_LIST_H
#define ONDA_FORMAT_CORE_LIST_H

#include "format/core/format.h"

/* By a type's name, in any case and with or without a dot; sets *name to its own spelling. */
const onda_format *onda_format_named(const char *type, const char **name);
/* All of them, counting from 0, and then NULL. */
const onda_format *onda_format_at(size_t index);
/* NULL if there is none. */
const char *onda_extension_of(const char *path);

#endif
