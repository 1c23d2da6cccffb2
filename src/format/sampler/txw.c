/* The Yamaha TX16W sampler's waves: an attack and a loop, of 12-bit samples. */
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

static const char magic[] = "LM8953";

enum {
    HEADER_BYTES = 32,
    ENVELOPE_AT = 16,
    RATE_AT = 23,
    NOT_LOOPED = 0xc9,
    MIN_PART_FRAMES = 0x40,
    MAX_PART_FRAMES = 0x1ffc0,
    SECTOR_BYTES = 256
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 12), {0}};
static const double rates[] = {1e5 / 6, 1e5 / 3, 1e5 / 2, 0};

/* The header identifies each rate by a code, and also by the bits above the 17-bit lengths of the
 * attack and the loop. */
static const struct {
    uint8_t code;
    uint8_t attack_mark;
    uint8_t loop_mark;
} rate_codes[] = {{3, 0xf6, 0x52}, {1, 0x06, 0x52}, {2, 0x10, 0x00}};

/* Two samples take three bytes: the first one's high byte, both low nibbles, and the second one's
 * high byte. */
static onda_status start_pairs(onda_coder *coder, onda_error *error)
{
    (void)error;
    coder->block = (onda_extent){3, 2};
    return ONDA_OK;
}

static bool decode_pair(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    (void)coder;
    (void)frames;
    samples[0] = (int16_t)(bytes[0] << 8 | (bytes[1] & 0xf0));
    samples[1] = (int16_t)(bytes[2] << 8 | (bytes[1] & 0x0f) << 4);
    return true;
}

static size_t encode_pair(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    bytes[0] = (uint8_t)(samples[0] >> 8);
    bytes[1] = (uint8_t)((samples[0] & 0xf0) | (samples[1] & 0xf0) >> 4);
    bytes[2] = (uint8_t)(samples[1] >> 8);
    return coder->block.bytes;
}

static const onda_codec pair_codec = {
    .may_end_in_padding = true,
    .is_mono = true,
    .blocks_stand_alone = true,
    .start = start_pairs,
    .decode = decode_pair,
    .encode = encode_pair,
};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, magic, sizeof magic - 1);
}

static double rate_of(const onda_file *file, const uint8_t *header)
{
    const uint8_t *fields = header + RATE_AT;
    for (size_t i = 0; i < ONDA_COUNT(rate_codes); i++) {
        bool has_code = fields[0] >= 1 && fields[0] <= ONDA_COUNT(rate_codes);
        if (has_code ? fields[0] == rate_codes[i].code
                     : (fields[3] & 0xfe) == rate_codes[i].attack_mark &&
                           (fields[6] & 0xfe) == rate_codes[i].loop_mark) {
            return rates[i];
        }
    }
    onda_warn_file(file, "its header has no rate, so %g Hz is assumed", rates[1]);
    return rates[1];
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_describe(file, rate_of(file, in.bytes), 1, encodings[0]);
    return onda_block_stream_begin(file, &(onda_coder){.codec = &pair_codec}, ONDA_UNKNOWN_LENGTH,
                                   ONDA_UNKNOWN_LENGTH, error);
}

static onda_status choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    (void)file;
    (void)error;
    coder->codec = &pair_codec;
    return ONDA_OK;
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    size_t rate = 0;
    while (rates[rate] < file->info.signal.rate) {
        rate++;
    }
    size_t frames =
        onda_max(onda_min_left(2 * MAX_PART_FRAMES, data_bytes / 3 * 2), 2 * MIN_PART_FRAMES);
    size_t attack = onda_min(frames - MIN_PART_FRAMES, MAX_PART_FRAMES);
    onda_put_text(out, magic);
    onda_put_padding(out, ENVELOPE_AT);
    onda_put_bytes(out, "\0\0\x7f\x7f\x7f\x7f", 6);
    onda_put(out, NOT_LOOPED, 1);
    onda_put(out, rate_codes[rate].code, 1);
    onda_put(out, attack | (size_t)rate_codes[rate].attack_mark << 16, 3);
    onda_put(out, (frames - attack) | (size_t)rate_codes[rate].loop_mark << 16, 3);
    onda_put_padding(out, HEADER_BYTES);
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    ONDA_TRY(onda_check_length(file, 2 * MAX_PART_FRAMES, error));
    ONDA_TRY(onda_container_finish_writing(file, error));
    size_t size = HEADER_BYTES + (size_t)(file->position + 1) / 2 * 3;
    onda_builder padding = {0};
    onda_put_zeros(&padding, onda_round_up(size, SECTOR_BYTES) - size);
    return onda_external_write_built(file, &padding, error);
}

const onda_format onda_txw_format = {
    .names = ONDA_LIST("txw", ),
    .description = "The Yamaha TX16W sampler",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .rates = rates,
    .max_channels = 1,
    .probe = probe,
    .start_reading = start_reading,
    .read = onda_block_stream_read,
    .seek = onda_block_stream_seek,
    .choose_coder = choose_coder,
    .put_header = put_header,
    .start_writing = onda_container_start_writing,
    .write = onda_block_stream_write,
    .finish_writing = finish_writing,
};
