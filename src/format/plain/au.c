/* Sun and NeXT's AU, and DEC's little-endian form of it. */
#include "format/core/tags.h"
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    SUN_MAGIC = 0x2e736e64, /* ".snd" */
    DEC_MAGIC = 0x2e736400,
    FIXED_BYTES = 24
};

static const onda_encoding encodings[] = {
    ONDA_ENCODING(SIGNED, 8),  ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(SIGNED, 24),
    ONDA_ENCODING(SIGNED, 32), ONDA_ENCODING(FLOAT, 32),  ONDA_ENCODING(FLOAT, 64),
    ONDA_ENCODING(MU_LAW, 8),  ONDA_ENCODING(A_LAW, 8),   {0}};
static const uint32_t codes[] = {2, 3, 4, 5, 6, 7, 1, 27};

static const onda_encoding adpcm_encodings[] = {
    ONDA_ENCODING(G721, 4), ONDA_ENCODING(G723, 3), ONDA_ENCODING(G723, 5), {0}};
static const uint32_t adpcm_codes[] = {23, 25, 26};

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

/* Guesses the G.726 dialect, which the header does not state. libsndfile writes whole blocks of 120
 * samples and no comment, while Sun's programs leave at least eight bytes for a comment. */
static onda_g726_dialect dialect_of(const onda_file *file, int64_t header_bytes, int64_t data_bytes)
{
    const int block_frames = 120;
    bool in_blocks =
        data_bytes < 0 || data_bytes % (block_frames * file->info.encoding.bits / 8) == 0;
    return in_blocks && header_bytes < FIXED_BYTES + 8 ? ONDA_G726_SNDFILE : ONDA_G726_STANDARD;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, FIXED_BYTES, &in, error));
    in.big_endian = has_magic(in, true);
    onda_get(&in, 4);
    int64_t header_bytes = (int64_t)onda_get(&in, 4);
    int64_t data_bytes = onda_get_length(&in, 1);
    uint32_t code = (uint32_t)onda_get(&in, 4);
    uint64_t rate = onda_get(&in, 4);
    /* QuickTime 5 extends a 16-bit rate by its sign. */
    file->info.signal.rate = (double)(rate >> 15 == 0x1ffff ? rate & UINT16_MAX : rate);
    file->info.signal.channels = (int)onda_get(&in, 4);
    const onda_encoding *plain = onda_encoding_of_code(encodings, codes, code);
    const onda_encoding *adpcm = onda_encoding_of_code(adpcm_encodings, adpcm_codes, code);
    if (!plain && !adpcm) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "the AU codec %u cannot be read",
                              (unsigned)code);
    }
    if (header_bytes < FIXED_BYTES) {
        onda_warn_file(file, "%s",
                       "its audio is said to start in its header, and is read from after it");
        header_bytes = FIXED_BYTES;
    }
    file->info.encoding = plain ? *plain : *adpcm;
    file->info.encoding.byte_order = onda_order_of(in.big_endian);
    ONDA_TRY(onda_read_tag_lines(file, header_bytes - FIXED_BYTES, error));
    data_bytes = data_bytes == UINT32_MAX ? ONDA_UNKNOWN_LENGTH : data_bytes;
    if (plain) {
        return onda_container_begin(file, data_bytes, error);
    }
    onda_coder coder = {&onda_g726_codec, .mode = (int)dialect_of(file, header_bytes, data_bytes)};
    return onda_block_stream_begin(file, &coder, data_bytes, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    onda_put(out, out->big_endian ? SUN_MAGIC : DEC_MAGIC, 4);
    onda_put(out, 0, 4);
    onda_put(out, data_bytes < 0 || data_bytes > UINT32_MAX ? UINT32_MAX : (uint64_t)data_bytes, 4);
    onda_put(out, onda_code_of_encoding(encodings, codes, &file->info.encoding), 4);
    onda_put(out, onda_file_nearest_rate(file), 4);
    onda_put(out, (uint64_t)file->info.signal.channels, 4);
    onda_put_tag_lines(out, file->tags);
    onda_put(out, 0, 1);
    onda_put_padding(out, 8);
    onda_put_at(out, 4, out->size, 4);
    return ONDA_OK;
}

const onda_format onda_au_format = {
    .names = ONDA_LIST("au", "snd", ),
    .description = "Sun and NeXT's AU, and DEC's little-endian form of it",
    .has_tags = true,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
