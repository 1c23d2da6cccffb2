/* Reads a text file of any size, a line at a time. It may be UTF-8, UTF-16 or Windows-1252, with or
 * without a byte-order mark, and its lines may end in LF, CR LF or CR. */
#ifndef ONDA_TOOL_LISTS_LINES_H
#define ONDA_TOOL_LISTS_LINES_H

#include "common/text.h"

typedef struct line_reader {
    const log_context *logger;
    const char *name;
    char *text;        /* The current line in UTF-8, without its end. The caller may change it. */
    size_t number;     /* The current line's number, counting from 1. */
    const char *fault; /* Why the current line cannot be read, or NULL. Its text is then empty. */
    bool is_held;      /* Set this to get the current line again from the next call. */
    int status;        /* The exit status, once read_line has returned false. */

    FILE *in;               /* NULL for a text in memory. */
    const char *memory;     /* What is left of that text. */
    unsigned char start[2]; /* The first bytes, which show the encoding. */
    size_t start_count;
    size_t start_used;
    bool is_utf16;
    bool is_big_endian;
    bool follows_return; /* The last line ended in CR, so an LF belongs to it. */
    bool has_warned;
    text_buffer raw;
    text_buffer decoded;
} line_reader;

/* Begins to read `in`, which stays the caller's. Call free_lines afterwards. */
line_reader begin_lines(const log_context *logger, const char *name, FILE *in);
/* The same for UTF-8 in memory. */
line_reader begin_text_lines(const log_context *logger, const char *name, const char *text);
void free_lines(line_reader *lines);

/* Reads the next line. Returns false at the end of the file, and on failure. */
bool read_line(line_reader *lines);

/* Reads the next line that has a fault or is not blank. */
bool read_filled_line(line_reader *lines);

#endif
