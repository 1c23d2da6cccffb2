/* IRCAM's sound files, in either byte order. After its fixed fields, the header holds blocks that
 * each begin with a code and a size. */
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    HEADER_BYTES = 1024,
    FIXED_BYTES = 16,
    MAGIC = 0xa364, /* The next byte identifies the kind of machine. */
    VAX = 1,
    SUN = 2,
    LAST_MACHINE = 4,
    END_CODE = 0,
    COMMENT_CODE = 2,
    BLOCK_HEAD_BYTES = 4
};

static const onda_encoding encodings[] = {
    ONDA_ENCODING(SIGNED, 8),  ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(SIGNED, 24),
    ONDA_ENCODING(SIGNED, 32), ONDA_ENCODING(FLOAT, 32),  ONDA_ENCODING(FLOAT, 64),
    ONDA_ENCODING(MU_LAW, 8),  ONDA_ENCODING(A_LAW, 8),   {0}};
static const uint32_t codes[] = {1, 2, 3, 0x40004, 4, 8, 0x20001, 0x10001};

static bool has_magic(onda_cursor start, bool big_endian)
{
    start.big_endian = big_endian;
    uint64_t magic = onda_get(&start, 4);
    return (magic & 0xffff) == MAGIC && magic >> 16 >= VAX && magic >> 16 <= LAST_MACHINE;
}

static bool probe(const onda_cursor *start)
{
    return has_magic(*start, false) || has_magic(*start, true);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    /* Writers disagree on each machine's byte order, so infer it from the channel count, which is a
     * small number. */
    in.big_endian = onda_has_magic(&in, 8, "\0", 2);
    onda_get(&in, 4);
    float rate = onda_get_float(&in);
    int channels = (int)onda_get(&in, 4);
    unsigned code = (unsigned)onda_get(&in, 4);
    const onda_encoding *encoding = onda_encoding_of_code(encodings, codes, code);
    if (!encoding) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the IRCAM codec 0x%x cannot be read", code);
    }
    onda_describe(file, (double)rate, channels, *encoding);
    file->info.encoding.byte_order = onda_order_of(in.big_endian);
    while ((code = (unsigned)onda_get(&in, 2)) != END_CODE) {
        size_t size = (size_t)onda_get(&in, 2);
        if (code == COMMENT_CODE) {
            ONDA_TRY(onda_get_comment_field(file, &in, size, error));
        } else {
            onda_get_bytes(&in, size);
        }
    }
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)data_bytes;
    (void)error;
    const size_t comment_bytes = HEADER_BYTES - FIXED_BYTES - 2 * BLOCK_HEAD_BYTES;
    onda_put_bytes(out, (uint8_t[]){MAGIC & 0xff, MAGIC >> 8, out->big_endian ? SUN : VAX, 0}, 4);
    onda_put_float(out, (float)file->info.signal.rate);
    onda_put(out, (uint64_t)file->info.signal.channels, 4);
    onda_put(out, onda_code_of_encoding(encodings, codes, &file->info.encoding), 4);
    if (onda_tags_count(file->tags) > 0) {
        onda_put(out, COMMENT_CODE, 2);
        onda_put(out, comment_bytes, 2);
        onda_put_comment_field(file, out, comment_bytes, 0);
    }
    onda_put_padding(out, HEADER_BYTES);
    return ONDA_OK;
}

const onda_format onda_ircam_format = {
    .names = ONDA_LIST("sf", "ircam", ),
    .description = "IRCAM's sound files",
    .has_tags = true,
    .encodings = encodings,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
