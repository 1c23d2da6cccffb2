#include "format/support/fields.h"

#include "format/core/tags.h"
#include "format/support/pcm_container.h"

#include <stdlib.h>

const double onda_telephone_rates[] = {8000, 0};

onda_status onda_take_header(onda_file *file, size_t size, onda_cursor *header, onda_error *error)
{
    *header = (onda_cursor){.big_endian = file->format->byte_order == ONDA_ORDER_BIG};
    ONDA_TRY(onda_peek_header(file, size, header, error));
    onda_stream_take(file->stream, size);
    return ONDA_OK;
}

void onda_describe(onda_file *file, double rate, int channels, onda_encoding encoding)
{
    file->info.signal.rate = rate;
    file->info.signal.channels = channels;
    file->info.encoding = encoding;
    file->info.encoding.byte_order = file->format->byte_order;
}

void onda_describe_headerless(onda_file *file, onda_encoding encoding)
{
    onda_describe(file, onda_telephone_rates[0], 1, encoding);
    if (file->given.rate == 0 && !file->format->rates) {
        onda_warn_file(file, "%s", "no rate is given, so 8000 Hz is assumed");
    }
}

const onda_encoding *onda_encoding_of_code(const onda_encoding *encodings, const uint32_t *codes,
                                           uint64_t code)
{
    for (size_t i = 0; encodings[i].coding; i++) {
        if (codes[i] == code) {
            return &encodings[i];
        }
    }
    return NULL;
}

uint32_t onda_code_of_encoding(const onda_encoding *encodings, const uint32_t *codes,
                               const onda_encoding *encoding)
{
    size_t i = 0;
    while (encodings[i + 1].coding &&
           (encodings[i].coding != encoding->coding || encodings[i].bits != encoding->bits)) {
        i++;
    }
    return codes[i];
}

onda_status onda_get_comment_field(onda_file *file, onda_cursor *header, size_t width,
                                   onda_error *error)
{
    const uint8_t *text = onda_get_bytes(header, width);
    while (text && width > 0 && (text[width - 1] == ' ' || text[width - 1] == 0)) {
        width--;
    }
    return text ? onda_tags_add_lines(file->tags, text, width, error) : ONDA_OK;
}

size_t onda_put_cut_text(onda_builder *header, const void *text, size_t size, size_t width,
                         char padding)
{
    const uint8_t *bytes = text;
    size_t kept = onda_min(size, width - (padding == 0));
    while (kept < size && kept > 0 && (bytes[kept] & 0xc0) == 0x80) {
        kept--;
    }
    onda_put_bytes(header, text, kept);
    for (size_t i = kept; i < width; i++) {
        onda_put(header, (uint8_t)padding, 1);
    }
    return kept;
}

void onda_put_comment_field(onda_file *file, onda_builder *header, size_t width, char padding)
{
    onda_builder text = {0};
    onda_put_tag_lines(&text, file->tags);
    size_t kept = onda_put_cut_text(header, text.bytes, text.size, width, padding);
    if (kept < text.size && !file->warned_of_comments) {
        onda_warn_file(file, "%s holds only the first %zu bytes of the comments", file->info.type,
                       kept);
        file->warned_of_comments = true;
    }
    header->failed |= text.failed;
    free(text.bytes);
}

onda_status onda_check_length(const onda_file *file, int64_t max_frames, onda_error *error)
{
    if (file->position > max_frames) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "%s holds at most %lld frames, not %lld", file->info.type,
                              (long long)max_frames, (long long)file->position);
    }
    return ONDA_OK;
}

void onda_fit_short_rate(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)type;
    (void)encoding;
    const double fallback_rate = 48000;
    signal->rate = signal->rate > UINT16_MAX ? fallback_rate : signal->rate;
}
