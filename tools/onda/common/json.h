/* Writes the strings and numbers of JSON output. */
#ifndef ONDA_TOOL_COMMON_JSON_H
#define ONDA_TOOL_COMMON_JSON_H

#include <stdio.h>

/* Writes `before` as it is, and then `text` as a JSON string. Invalid UTF-8 becomes U+FFFD. */
void write_json_string(FILE *out, const char *before, const char *text);

/* Writes `before`, and then a number. A negative number means "unknown", and is written as null. */
void write_json_number(FILE *out, const char *before, double number);

#endif
