/* Helpers for text: lists of strings, text files, extensions and numbers. */
#ifndef ONDA_TOOL_COMMON_TEXT_H
#define ONDA_TOOL_COMMON_TEXT_H

#include "common/console.h"

typedef struct string_list {
    char **items;
    size_t count;
    size_t capacity;
} string_list;

/* Appends a string that is formatted as by printf, and returns it, or NULL if memory runs out. */
char *add_string(string_list *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
void free_strings(string_list *list);

/* Reads a file with onda_stream_read_text; the caller frees *text. `what` names the kind of file in
 * messages. Returns an exit status. */
int read_text(const log_context *logger, const char *what, const char *path, char **text);

/* Splits the next line off *rest, and returns it without surrounding blanks, or NULL at the end. */
char *next_line(char **rest);

/* Returns a path's extension without the dot, or NULL if it has none. */
const char *extension_of(const char *path);

/* Parses a decimal number, and returns the text after it, or NULL if there is no number. */
const char *scan_number(const char *word, double *number);

#endif
