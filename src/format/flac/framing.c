/* A frame is four fixed bytes, its number coded like a character in UTF-8, up to four bytes for an
 * unusual size or rate, a CRC-8 of all that, the audio, and a CRC-16 of the whole. */
#include "format/flac/framing.h"

#include "base/size.h"

enum {
    FIXED_BYTES = 4,
    MAX_NUMBER_BYTES = 6,
    CRC8_POLYNOMIAL = 0x107,
    CRC16_POLYNOMIAL = 0x18005,
    RUN_SAMPLES = 1 << 17,
};

void onda_flac_put_start(onda_builder *builder, const onda_flac_streaminfo *facts)
{
    const uint64_t frames_limit = UINT64_C(1) << 36;
    const uint32_t is_last_block = 0x80000000;
    builder->big_endian = true;
    onda_put_text(builder, "fLaC");
    onda_put(builder, is_last_block | ONDA_FLAC_STREAMINFO_BYTES, 4);
    onda_put(builder, facts->block_frames, 2);
    onda_put(builder, facts->block_frames, 2);
    onda_put(builder, facts->min_bytes, 3);
    onda_put(builder, facts->max_bytes, 3);
    onda_put(builder,
             (uint64_t)facts->rate << 44 | (uint64_t)(facts->channels - 1) << 41 |
                 (uint64_t)(facts->bits - 1) << 36 |
                 (facts->frames < frames_limit ? facts->frames : 0),
             8);
    onda_put_bytes(builder, facts->digest, sizeof facts->digest);
}

size_t onda_flac_run_frames(const onda_flac_streaminfo *facts)
{
    return onda_round_up(RUN_SAMPLES / facts->channels, facts->block_frames);
}

/* The bytes, times x^bits, modulo a polynomial of that degree. */
static uint32_t crc(const uint8_t *bytes, size_t count, int bits, uint32_t polynomial)
{
    uint32_t rest = 0;
    for (size_t i = 0; i < count; i++) {
        rest ^= (uint32_t)bytes[i] << (bits - 8);
        for (int bit = 0; bit < 8; bit++) {
            rest <<= 1;
            rest ^= rest >> bits ? polynomial : 0;
        }
    }
    return rest;
}

static uint32_t crc16_product(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (int bit = 15; bit >= 0; bit--) {
        product <<= 1;
        product ^= product >> 16 ? CRC16_POLYNOMIAL : 0;
        product ^= b >> bit & 1 ? a : 0;
    }
    return product;
}

/* What a CRC-16 becomes after so many zero bytes: it is multiplied by x^(8 count). */
static uint32_t crc16_after_zeros(uint32_t rest, size_t count)
{
    for (uint32_t power = 1U << 8; count > 0; count /= 2) {
        rest = count % 2 ? crc16_product(rest, power) : rest;
        power = crc16_product(power, power);
    }
    return rest;
}

static size_t number_bytes(const uint8_t *frame)
{
    size_t ones = 0;
    while (ones < MAX_NUMBER_BYTES && frame[FIXED_BYTES] << ones & 0x80) {
        ones++;
    }
    return onda_max(ones, 1);
}

static size_t unusual_bytes(const uint8_t *frame)
{
    static const uint8_t for_size[16] = {[6] = 1, [7] = 2};
    static const uint8_t for_rate[16] = {[12] = 1, [13] = 2, [14] = 2};
    return (size_t)for_size[frame[2] >> 4] + for_rate[frame[2] & 0xf];
}

static size_t header_bytes(const uint8_t *frame)
{
    return FIXED_BYTES + number_bytes(frame) + unusual_bytes(frame) + 1;
}

/* The high half of the fourth byte says how the channels are coded, which may vary. */
bool onda_flac_begins_frame(const uint8_t bytes[ONDA_FLAC_MAX_HEADER_BYTES], const uint8_t model[4])
{
    return bytes[0] == 0xff && bytes[1] == 0xf8 && bytes[2] == model[2] &&
           (bytes[3] & 0xf) == (model[3] & 0xf) &&
           crc(bytes, header_bytes(bytes), 8, CRC8_POLYNOMIAL) == 0;
}

static void put_number(onda_builder *builder, uint32_t number)
{
    int more = number >= 0x80;
    while (more > 0 && (uint64_t)number >> (5 * more + 6) > 0) {
        more++;
    }
    uint32_t lead = more > 0 ? 0xff80U >> more & 0xff : 0;
    onda_put(builder, lead | number >> (6 * more), 1);
    while (more-- > 0) {
        onda_put(builder, 0x80 | (number >> (6 * more) & 0x3f), 1);
    }
}

/* A CRC is linear, so the frame's follows from the change in the header's alone. */
void onda_flac_put_renumbered(onda_builder *builder, const uint8_t *frame, size_t size,
                              uint32_t number)
{
    size_t start = builder->size;
    onda_put_bytes(builder, frame, FIXED_BYTES);
    put_number(builder, number);
    onda_put_bytes(builder, frame + FIXED_BYTES + number_bytes(frame), unusual_bytes(frame));
    onda_put(builder, 0, 1);
    if (builder->failed) {
        return;
    }
    uint8_t *header = builder->bytes + start;
    size_t new_bytes = builder->size - start;
    size_t old_bytes = header_bytes(frame);
    header[new_bytes - 1] = (uint8_t)crc(header, new_bytes - 1, 8, CRC8_POLYNOMIAL);
    uint32_t change =
        crc(header, new_bytes, 16, CRC16_POLYNOMIAL) ^ crc(frame, old_bytes, 16, CRC16_POLYNOMIAL);
    size_t audio_bytes = size - old_bytes - 2;
    change = crc16_after_zeros(change, audio_bytes);
    onda_put_bytes(builder, frame + old_bytes, audio_bytes);
    onda_put(builder, frame[size - 2] ^ change >> 8, 1);
    onda_put(builder, frame[size - 1] ^ (change & 0xff), 1);
}
