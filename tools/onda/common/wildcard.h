/* The wildcards of a Unix shell, for systems whose own shell or C library lacks them. A pattern may
 * have *, ? and [...]. A backslash quotes the next character, except where it separates folders. */
#ifndef ONDA_TOOL_COMMON_WILDCARD_H
#define ONDA_TOOL_COMMON_WILDCARD_H

#include "common/text.h"

/* Tells whether a pattern matches the first `size` bytes of a text. A * also matches separators. */
bool matches_wildcard(const char *pattern, const char *text, size_t size);

/* Appends the paths of the files that match. The pattern may also have {a,b} and a leading ~. Each
 * alternative's paths are sorted. Returns false if memory runs out. */
bool expand_wildcard(const char *pattern, string_list *paths);

#endif
