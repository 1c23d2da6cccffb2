/* The list of all built-in formats. */
#ifndef ONDA_FORMAT_CORE_LIST_H
#define ONDA_FORMAT_CORE_LIST_H

#include "format/core/format.h"
#include "os/path.h"

/* Finds a format by a type name, ignoring case and a leading dot. Sets *name to the canonical name.
 * Returns NULL for an unknown type. */
const onda_format *onda_format_named(const char *type, const char **name);
/* Returns the format at `index`, counting from 0, or NULL past the last one. */
const onda_format *onda_format_at(size_t index);
/* Returns the first format whose probe accepts these bytes, or NULL. */
const onda_format *onda_format_probed(const onda_cursor *start);

#endif
