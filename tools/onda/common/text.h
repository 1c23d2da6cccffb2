/* Lists of strings, and the text files that fill them. */
#ifndef ONDA_TOOL_COMMON_TEXT_H
#define ONDA_TOOL_COMMON_TEXT_H

#include "common/console.h"

typedef struct words {
    char **items;
    size_t count;
    size_t capacity;
} words;

/* Adds a string that is made as by printf, and returns it; NULL if there is no memory. */
char *add_word(words *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
void free_words(words *list);

/* As onda_stream_read_text. `what` names the file's kind. Returns an exit status. */
int read_text(const console *to, const char *what, const char *path, char **text);

/* Cuts the next line from *rest, without the blanks around it; NULL at the end. */
char *next_line(char **rest);

/* What follows the last dot of a path's last part; NULL if there is none. */
const char *extension_of(const char *path);

/* Reads a decimal number, and returns what follows it; NULL if there is none. */
const char *scan_number(const char *word, double *number);

#endif
