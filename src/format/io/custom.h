/* Looks up the formats that an application has defined. A NULL set is treated as empty. */
#ifndef ONDA_FORMAT_IO_CUSTOM_H
#define ONDA_FORMAT_IO_CUSTOM_H

#include "format/core/file.h"

/* Like onda_format_named, but it searches the set first. */
const onda_format *onda_format_named_in(const onda_format_set *set, const char *type,
                                        const char **name);
/* Returns the first format in the set whose probe accepts the bytes, or NULL. */
const onda_format *onda_format_probed_in(const onda_format_set *set, const onda_cursor *start);

#endif
