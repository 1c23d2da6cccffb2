/* Sun and NeXT's AU, and DEC's little-endian form of it. */
#include "format/simple.h"

enum {
    SUN_MAGIC = 0x2e736e64, /* ".snd" */
    DEC_MAGIC = 0x2e736400,
    FIXED_BYTES = 24
};

static const onda_encoding encodings[] = {
    ONDA_ENCODING(MU_LAW, 8),  ONDA_ENCODING(A_LAW, 8),   ONDA_ENCODING(SIGNED, 8),
    ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(SIGNED, 24), ONDA_ENCODING(SIGNED, 32),
    ONDA_ENCODING(FLOAT, 32),  ONDA_ENCODING(FLOAT, 64),  {0}};
static const uint32_t codes[] = {1, 27, 2, 3, 4, 5, 6, 7}; /* Of those encodings. */

static bool has_magic(onda_cursor start, bool big_endian)
{
    start.big_endian = big_endian;
    uint64_t magic = onda_get(&start, 4);
    return magic == SUN_MAGIC || magic == DEC_MAGIC;
}

static bool probe(const onda_cursor *start)
{
    return has_magic(*start, true) || has_magic(*start, false);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, FIXED_BYTES, &in, error));
    in.big_endian = has_magic(in, true);
    onda_get(&in, 4);
    int64_t header_bytes = (int64_t)onda_get(&in, 4);
    int64_t data_bytes = (int64_t)onda_get(&in, 4);
    uint32_t code = (uint32_t)onda_get(&in, 4);
    file->info.signal.rate = (double)onda_get(&in, 4);
    file->info.signal.channels = (int)onda_get(&in, 4);
    size_t index = 0;
    while (index < ONDA_COUNT(codes) && codes[index] != code) {
        index++;
    }
    if (index == ONDA_COUNT(codes)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the AU codec %u cannot be read yet", (unsigned)code);
    }
    if (header_bytes < FIXED_BYTES) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its audio starts in its header");
    }
    file->info.encoding = encodings[index];
    file->info.encoding.byte_order = onda_order_of(in.big_endian);
    onda_stream_take(file->stream, FIXED_BYTES);
    ONDA_TRY(onda_read_tag_lines(file, header_bytes - FIXED_BYTES, error));
    bool unknown = data_bytes == UINT32_MAX || data_bytes == 0;
    return onda_simple_begin(file, unknown ? ONDA_UNKNOWN_LENGTH : data_bytes, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    const onda_encoding *encoding = &file->info.encoding;
    size_t index = 0;
    while (index + 1 < ONDA_COUNT(codes) && (encodings[index].coding != encoding->coding ||
                                             encodings[index].bits != encoding->bits)) {
        index++;
    }
    onda_put(out, out->big_endian ? SUN_MAGIC : DEC_MAGIC, 4);
    onda_put(out, 0, 4);
    onda_put(out, data_bytes < 0 || data_bytes > UINT32_MAX ? UINT32_MAX : (uint64_t)data_bytes, 4);
    onda_put(out, codes[index], 4);
    onda_put(out, onda_file_whole_rate(file), 4);
    onda_put(out, (uint64_t)file->info.signal.channels, 4);
    onda_put_tag_lines(out, file->tags);
    onda_put(out, 0, 1);
    onda_put_padding(out, 8);
    onda_put_at(out, 4, out->size, 4);
    return ONDA_OK;
}

static const char *const names[] = {"au", "snd", NULL};

const onda_format onda_au_format = {
    .names = names,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_SIMPLE_ROUTINES,
};
