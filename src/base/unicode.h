/* Turning the text of files into UTF-8. */
#ifndef ONDA_BASE_UNICODE_H
#define ONDA_BASE_UNICODE_H

#include "base/bytes.h"

/* Adds the text as it is if it is UTF-8, and else as if it were Latin-1. */
void onda_put_eight_bit(onda_builder *out, const uint8_t *text, size_t size);

/* Whether a file begins with a byte order mark of UTF-16, or with ASCII in UTF-16. */
bool onda_is_utf16(const onda_cursor *start, bool *big_endian);

/* Takes UTF-16 up to its terminator. A byte order mark overrules `big_endian`. */
void onda_put_utf16(onda_builder *out, onda_cursor *in, bool big_endian);

/* How many bytes of whole characters fit in `room`. */
size_t onda_utf8_fit(const char *text, size_t max_bytes);

#endif
