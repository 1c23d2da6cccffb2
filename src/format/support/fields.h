/* Helpers for the fixed-size headers of the older formats. */
#ifndef ONDA_FORMAT_SUPPORT_FIELDS_H
#define ONDA_FORMAT_SUPPORT_FIELDS_H

#include "format/support/external_codec.h"

/* Consumes a header of `size` bytes and points the cursor at it. The bytes are valid until the
 * stream is next used. */
onda_status onda_take_header(onda_file *file, size_t size, onda_cursor *header, onda_error *error);

/* Sets the file's rate, channels and encoding. The byte order is the format's default. */
void onda_describe(onda_file *file, double rate, int channels, onda_encoding encoding);

/* Does the same for a headerless file, which is mono at 8000 Hz unless the options say
 * otherwise. */
void onda_describe_headerless(onda_file *file, onda_encoding encoding);

/* Returns the value for a 32-bit length field. An unknown or oversized length becomes 0, which
 * means "to the end of the file". */
static inline uint32_t onda_length_field(int64_t length)
{
    return length < 0 || length > UINT32_MAX ? 0 : (uint32_t)length;
}

/* Reads such a field, which counts units of `unit_bytes`, and returns the size in bytes. */
static inline int64_t onda_get_length(onda_cursor *header, int64_t unit_bytes)
{
    int64_t length = (int64_t)onda_get(header, 4);
    return length == 0 ? ONDA_UNKNOWN_LENGTH : length * unit_bytes;
}

/* These translate between encodings and a header's codes, given as parallel arrays. The first
 * returns NULL for an unknown code. */
const onda_encoding *onda_encoding_of_code(const onda_encoding *encodings, const uint32_t *codes,
                                           uint64_t code);
uint32_t onda_code_of_encoding(const onda_encoding *encodings, const uint32_t *codes,
                               const onda_encoding *encoding);

/* These read and write comments in a fixed-width field that is padded with zeros or spaces. Text
 * that does not fit is dropped, with a warning. */
onda_status onda_get_comment_field(onda_file *file, onda_cursor *header, size_t width,
                                   onda_error *error);
void onda_put_comment_field(onda_file *file, onda_builder *header, size_t width, char padding);

/* Fills a field with as many whole characters of UTF-8 as fit, and returns their size. */
size_t onda_put_cut_text(onda_builder *header, const void *text, size_t size, size_t width,
                         char padding);

/* Fails if more than `max_frames` have been written. */
onda_status onda_check_length(const onda_file *file, int64_t max_frames, onda_error *error);

/* A `fit_signal` for a header that has 16 bits for the rate. */
void onda_fit_short_rate(const char *type, const onda_encoding *encoding, onda_signal *signal);

extern const double onda_telephone_rates[];

#endif
