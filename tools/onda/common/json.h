/* Writes and reads the strings and numbers of JSON. */
#ifndef ONDA_TOOL_COMMON_JSON_H
#define ONDA_TOOL_COMMON_JSON_H

#include "common/text.h"

/* These write `before` as it is, and then `text` as a JSON string. Invalid UTF-8 becomes U+FFFD. */
void write_json_string(FILE *out, const char *before, const char *text);
void append_json_string(text_buffer *out, const char *before, const char *text);

/* Writes `before`, and then a number. A negative number means "unknown", and is written as null. */
void write_json_number(FILE *out, const char *before, double number);

/* Appends the contents of the JSON string at `at` to `out`. Returns the text after the string, or
 * NULL if it is malformed or holds a NUL. */
const char *scan_json_string(const char *at, text_buffer *out);

#endif
