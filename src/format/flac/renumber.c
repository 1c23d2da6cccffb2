#include "format/flac/renumber.h"

#include "codec/flac/crc.h"
#include "codec/flac/header.h"

/* The number is coded as UTF-8 codes a character. */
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

/* A CRC is linear, so the frame's new one follows from the change in the header's alone. */
void onda_flac_put_renumbered(onda_builder *builder, const uint8_t *frame, size_t size,
                              uint32_t number)
{
    const onda_flac_signal any_signal = {1, 1, 1};
    onda_flac_header old = {0};
    onda_flac_parse_header(frame, size, &any_signal, &old);
    size_t start = builder->size;
    size_t after_number = ONDA_FLAC_NUMBER_OFFSET + old.number_bytes;
    onda_put_bytes(builder, frame, ONDA_FLAC_NUMBER_OFFSET);
    put_number(builder, number);
    onda_put_bytes(builder, frame + after_number, old.bytes - after_number);
    if (builder->failed) {
        return;
    }
    uint8_t *header = builder->bytes + start;
    size_t header_bytes = builder->size - start;
    header[header_bytes - 1] = (uint8_t)onda_flac_crc8(header, header_bytes - 1);
    uint32_t change = onda_flac_crc16(header, header_bytes) ^ onda_flac_crc16(frame, old.bytes);
    size_t audio_bytes = size - old.bytes - 2;
    change = onda_flac_crc16_after_zeros(change, audio_bytes);
    onda_put_bytes(builder, frame + old.bytes, audio_bytes);
    onda_put(builder, frame[size - 2] ^ change >> 8, 1);
    onda_put(builder, frame[size - 1] ^ (change & 0xff), 1);
}
