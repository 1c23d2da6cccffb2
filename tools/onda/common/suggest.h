/* Suggests the name that a misspelt word was probably meant to be. */
#ifndef ONDA_TOOL_COMMON_SUGGEST_H
#define ONDA_TOOL_COMMON_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    char text[80]; /* "; did you mean ...?", or empty if no name is close. */
} suggestion;

/* Finds the closest of the names that `list` returns before NULL, and shows it after `prefix`. */
suggestion suggest(const char *word, const char *(*list)(size_t index), const char *prefix);

#endif
