/* Finding an application's formats. A NULL set is an empty one. */
#ifndef ONDA_FORMAT_IO_CUSTOM_H
#define ONDA_FORMAT_IO_CUSTOM_H

#include "format/core/file.h"

/* As onda_format_named, but it looks in the set first. */
const onda_format *onda_format_named_in(const onda_format_set *set, const char *type,
                                        const char **name);
/* Only those of the set. */
const onda_format *onda_format_probed_in(const onda_format_set *set, const onda_cursor *start);

#endif
