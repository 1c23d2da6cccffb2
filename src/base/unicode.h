/* Turning the text of files into UTF-8. */
#ifndef ONDA_BASE_UNICODE_H
#define ONDA_BASE_UNICODE_H

#include "base/bytes.h"

/* Appends the text unchanged if it is valid UTF-8, and otherwise converts it from Latin-1. */
void onda_put_eight_bit(onda_builder *out, const uint8_t *text, size_t size);

/* Whether a file begins with a byte order mark of UTF-16, or with ASCII in UTF-16. */
bool onda_is_utf16(const onda_cursor *start, bool *big_endian);

/* Consumes UTF-16 text up to its terminator, and appends it as UTF-8. A byte order mark overrides
 * `big_endian`. */
void onda_put_utf16(onda_builder *out, onda_cursor *in, bool big_endian);

/* Returns the size of the longest prefix of whole characters that fits in `max_bytes`. */
size_t onda_utf8_fit(const char *text, size_t max_bytes);

#endif
