/* What the fixed headers of the older formats have in common. */
#ifndef ONDA_FORMAT_SUPPORT_FIELDS_H
#define ONDA_FORMAT_SUPPORT_FIELDS_H

#include "format/support/external_codec.h"

/* Shows a header of a fixed size and moves past it. The bytes last until the stream is next used.
 */
onda_status onda_take_header(onda_file *file, size_t size, onda_cursor *header, onda_error *error);

/* Fills in the info, in the format's byte order. */
void onda_describe(onda_file *file, double rate, int channels, onda_encoding encoding);

/* The same for a file with no header, which is mono at 8000 Hz unless the caller says otherwise. */
void onda_describe_headerless(onda_file *file, onda_encoding encoding);

/* A length field. 0 stands for one that is unknown or too large, and means "to the end". */
static inline uint32_t onda_length_field(int64_t length)
{
    return length < 0 || length > UINT32_MAX ? 0 : (uint32_t)length;
}

/* The bytes of audio that such a field promises, if it counts units of `unit_bytes`. */
static inline int64_t onda_get_length(onda_cursor *header, int64_t unit_bytes)
{
    int64_t length = (int64_t)onda_get(header, 4);
    return length == 0 ? ONDA_UNKNOWN_LENGTH : length * unit_bytes;
}

/* A list of encodings and a list of their codes in a header. The first gives NULL for a code that
 * is not there. */
const onda_encoding *onda_encoding_of_code(const onda_encoding *encodings, const uint32_t *codes,
                                           uint64_t code);
uint32_t onda_code_of_encoding(const onda_encoding *encodings, const uint32_t *codes,
                               const onda_encoding *encoding);

/* Comments in a field of a fixed width, padded with zeros or spaces. What does not fit is left out,
 * with a warning. */
onda_status onda_get_comment_field(onda_file *file, onda_cursor *header, size_t width,
                                   onda_error *error);
void onda_put_comment_field(onda_file *file, onda_builder *header, size_t width, char padding);

/* Fills a field with as many whole characters of UTF-8 as fit, and returns their size. */
size_t onda_put_cut_text(onda_builder *header, const void *text, size_t size, size_t width,
                         char padding);

/* Fails unless the audio written so far has at most so many frames. */
onda_status onda_check_length(const onda_file *file, int64_t max_frames, onda_error *error);

/* A `fit_signal` for a header that has 16 bits for the rate. */
void onda_fit_short_rate(const char *type, const onda_encoding *encoding, onda_signal *signal);

extern const double onda_telephone_rates[];

#endif
