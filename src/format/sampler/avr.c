/* Audio Visual Research's format, from the Atari ST and the Macintosh. */
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    HEADER_BYTES = 128,
    NAME_BYTES = 8,
    COMMENT_AT = 64,
    YES = 0xffff,
    NO_NOTE = 0xffff,
    RATE_MASK = 0xffffff /* The top byte is an obsolete code for the same rate. */
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 16),
                                          ONDA_ENCODING(SIGNED, 8),
                                          ONDA_ENCODING(UNSIGNED, 16),
                                          ONDA_ENCODING(UNSIGNED, 8),
                                          {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "2BIT", 4);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_get_bytes(&in, 4 + NAME_BYTES);
    int channels = onda_get(&in, 2) ? 2 : 1;
    onda_encoding encoding = {.bits = (int)onda_get(&in, 2)};
    encoding.coding = onda_get(&in, 2) ? ONDA_CODING_SIGNED : ONDA_CODING_UNSIGNED;
    onda_get(&in, 4);
    onda_describe(file, (double)(onda_get(&in, 4) & RATE_MASK), channels, encoding);
    onda_get_bytes(&in, in.left - (HEADER_BYTES - COMMENT_AT));
    ONDA_TRY(onda_get_comment_field(file, &in, in.left, error));
    /* Writers differ on whether the length counts frames, samples or bytes. */
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    uint32_t frames = onda_length_field(data_bytes) / (uint32_t)file->pcm.frame_bytes;
    onda_put_text(out, "2BIT");
    onda_put(out, 0, NAME_BYTES);
    onda_put(out, file->info.signal.channels == 2 ? YES : 0, 2);
    onda_put(out, (uint64_t)file->info.encoding.bits, 2);
    onda_put(out, file->info.encoding.coding == ONDA_CODING_SIGNED ? YES : 0, 2);
    onda_put(out, 0, 2); /* It does not loop. */
    onda_put(out, NO_NOTE, 2);
    onda_put(out, onda_file_nearest_rate(file), 4);
    onda_put(out, frames, 4);
    onda_put(out, 0, 4); /* The loop's start and end. */
    onda_put(out, frames, 4);
    onda_put_padding(out, COMMENT_AT);
    onda_put_comment_field(file, out, HEADER_BYTES - COMMENT_AT, 0);
    return ONDA_OK;
}

static void fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)type;
    (void)encoding;
    signal->rate = signal->rate > RATE_MASK ? RATE_MASK : signal->rate;
}

const onda_format onda_avr_format = {
    .names = ONDA_LIST("avr", ),
    .description = "Audio Visual Research",
    .has_tags = true,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .fixes_byte_order = true,
    .max_channels = 2,
    .fit_signal = fit_signal,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
