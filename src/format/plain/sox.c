/* SoX's own format, which its pipes use: 32-bit integers in either byte order. */
#include "format/core/tags.h"
#include "format/support/pcm_container.h"

enum {
    MAGIC = 0x586f532e, /* ".SoX" when little-endian. */
    FIXED_BYTES = 32
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 32), {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, ".SoX", 4) || onda_has_magic(start, 0, "XoS.", 4);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, FIXED_BYTES, &in, error));
    in.big_endian = onda_get(&in, 4) != MAGIC;
    int64_t header_bytes = (int64_t)onda_get(&in, 4) + 4; /* The field excludes the magic number. */
    uint64_t samples = onda_get(&in, 8);
    file->info.signal.rate = onda_get_double(&in);
    file->info.signal.channels = (int)onda_get(&in, 4);
    if ((int64_t)onda_get(&in, 4) > header_bytes - FIXED_BYTES) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its audio starts in its header");
    }
    file->info.encoding = encodings[0];
    file->info.encoding.byte_order = onda_order_of(in.big_endian);
    onda_stream_take(file->stream, FIXED_BYTES);
    ONDA_TRY(onda_read_tag_lines(file, header_bytes - FIXED_BYTES, error));
    bool unknown = samples == 0 || samples > ONDA_MAX_FRAMES;
    return onda_container_begin(file, unknown ? ONDA_UNKNOWN_LENGTH : 4 * (int64_t)samples, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    onda_put(out, MAGIC, 4);
    onda_put(out, 0, 4);
    onda_put(out, data_bytes < 0 ? 0 : (uint64_t)data_bytes / 4, 8);
    onda_put_double(out, file->info.signal.rate);
    onda_put(out, (uint64_t)file->info.signal.channels, 4);
    onda_put(out, 0, 4);
    onda_put_tag_lines(out, file->tags);
    onda_put_at(out, FIXED_BYTES - 4, out->size - FIXED_BYTES, 4);
    onda_put_padding(out, 8);
    onda_put_at(out, 4, out->size - 4, 4);
    return ONDA_OK;
}

const onda_format onda_sox_format = {
    .names = ONDA_LIST("sox", ),
    .description = "SoX's own format, which its pipes use",
    .has_tags = true,
    .encodings = encodings,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
