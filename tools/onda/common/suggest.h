/* "Did you mean". */
#ifndef ONDA_TOOL_COMMON_SUGGEST_H
#define ONDA_TOOL_COMMON_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    char text[80]; /* To end a message with; empty if no name is near. */
} suggestion;

/* From the names that `list` gives until NULL, each shown after `prefix`. */
suggestion suggest(const char *word, const char *(*list)(size_t index), const char *prefix);

#endif
