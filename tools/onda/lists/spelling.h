/* Finds the file that an entry of a list names, when the list was written on another system. */
#ifndef ONDA_TOOL_LISTS_SPELLING_H
#define ONDA_TOOL_LISTS_SPELLING_H

#include "common/text.h"

/* Sets `path` to `folder` and the entry, or to the entry alone if that is absolute. A file:// URL
 * is decoded. If there is no such file, it tries backslashes as slashes, and Latin-1 for UTF-8 or
 * the reverse. Returns the part of the path after `folder`, or NULL if memory runs out. */
const char *find_spelling(text_buffer *path, const char *folder, const char *entry);

#endif
