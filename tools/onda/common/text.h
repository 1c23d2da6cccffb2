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
char *add_string(string_list *list, const char *format, ...) ONDA_PRINTF(2);
/* Sorts the strings from index `first` on, by their bytes. */
void sort_strings(string_list *list, size_t first);
void free_strings(string_list *list);

/* Bytes that grow as they are appended to, with a NUL after them. A zeroed buffer is empty, and the
 * owner frees `text`. A lack of memory sets `has_failed`, so it need be checked only at the end. */
typedef struct text_buffer {
    char *text;
    size_t size;
    size_t capacity;
    bool has_failed;
} text_buffer;

/* Makes room for `count` more bytes and a NUL. Returns false if memory has run out. */
bool reserve_text(text_buffer *buffer, size_t count);
void append_bytes(text_buffer *buffer, const void *bytes, size_t count);
void append_text(text_buffer *buffer, const char *text);
void append_format(text_buffer *buffer, const char *format, ...) ONDA_PRINTF(2);
void clear_text(text_buffer *buffer);

/* Replaces the buffer's text with one that is formatted as by printf. Returns the text, or NULL if
 * memory has run out. */
char *format_text(text_buffer *buffer, const char *format, ...) ONDA_PRINTF(2);

/* Returns an array of `size`-byte items with room for one more than `count`. It is `items` if that
 * has room. If memory runs out, the result is NULL and `items` stays valid. */
void *grow_array(void *items, size_t count, size_t *capacity, size_t size);

/* Decodes one UTF-8 character into *code. Returns its length in bytes, or 0 if it is invalid. */
int decode_utf8(const unsigned char *at, uint32_t *code);
bool is_utf8(const char *text);

/* Returns the small form of a capital letter of the Latin-1, Greek or Cyrillic alphabets. */
uint32_t fold_case(uint32_t code);

/* Moves *text past one character, and returns it. A byte that is not UTF-8 counts as one. */
uint32_t next_character(const char **text);

/* Converts text in memory as onda_stream_read_text does. Returns NULL if it is not text. The caller
 * frees the result. */
char *decode_text(const void *bytes, size_t count);

/* Removes blanks, including no-break spaces, from both ends. Returns the new start. */
char *trim_blanks(char *text);

/* Removes a pair of single or double quotes from around the text. Returns the new start. */
char *strip_quotes(char *text);

/* Tells whether `word` is in a list of words with single spaces between them, in any case. */
bool is_listed(const char *word, const char *list);

/* Writes all of the bytes. Returns false, with errno set, if that fails. */
bool write_all(int descriptor, const void *bytes, size_t count);

/* Reads a file with onda_stream_read_text; the caller frees *text. `what` names the kind of file in
 * messages. Returns an exit status. */
int read_text(const log_context *logger, const char *what, const char *path, char **text);

/* Splits the next line off *rest, and returns it without surrounding blanks, or NULL at the end. */
char *next_line(char **rest);

/* Splits the next word off *rest. It is empty if there is none. */
char *next_word(char **rest);

/* Returns the first value of a tag, whose key may be in any case, or NULL. */
const char *tag_value(const onda_tags *tags, const char *key);

/* Parses a decimal number, and returns the text after it, or NULL if there is no number. */
const char *scan_number(const char *word, double *number);

#endif
