/* Writing JSON. */
#ifndef ONDA_TOOL_COMMON_JSON_H
#define ONDA_TOOL_COMMON_JSON_H

#include <stdio.h>

/* Writes `before`, and then any bytes as a string. What is not UTF-8 becomes U+FFFD. */
void put_json_string(FILE *out, const char *before, const char *text);

/* Likewise a number, which is null if it is negative, for "not known". */
void put_json_count(FILE *out, const char *before, double number);

#endif
