#include "codec/mp3/packet.h"

#include "base/size.h"

#include <string.h>

size_t onda_mp3_min_frame_bytes(const onda_mpeg_header *header)
{
    size_t crc_bytes = header->bits & ONDA_MPEG_NO_CRC ? 0 : ONDA_MPEG_CRC_BYTES;
    return ONDA_MPEG_HEADER_BYTES + crc_bytes + header->side_bytes;
}

size_t onda_mp3_main_data_begin(const onda_mpeg_header *header, const uint8_t *frame)
{
    const uint8_t *side = frame + onda_mp3_min_frame_bytes(header) - header->side_bytes;
    return onda_mpeg_is_version_1(header) ? (size_t)side[0] << 1 | side[1] >> 7 : side[0];
}

/* x^16 + x^15 + x^2 + 1, high bit first: a byte leaves two shifts of itself, and its parity. */
static uint16_t add_to_crc(uint16_t crc, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned high = (unsigned)crc >> 8 ^ bytes[i];
        crc = (uint16_t)((unsigned)crc << 8 ^ high << 1 ^ high << 2 ^
                         (__builtin_parity(high) ? 0x8003U : 0));
    }
    return crc;
}

uint16_t onda_mp3_frame_crc(const onda_mpeg_header *header, const uint8_t *frame)
{
    return add_to_crc(add_to_crc(UINT16_MAX, frame + 2, 2),
                      frame + ONDA_MPEG_HEADER_BYTES + ONDA_MPEG_CRC_BYTES, header->side_bytes);
}

onda_mp3_packet onda_mp3_make_packet(const onda_mp3_reservoir *reservoir,
                                     const onda_mpeg_header *header, const uint8_t *frame,
                                     uint8_t *buffer, size_t offset)
{
    onda_mp3_packet packet = {.header = *header, .offset = offset};
    size_t start = onda_mp3_min_frame_bytes(header);
    const uint8_t *side = frame + start - header->side_bytes;
    size_t borrowed = onda_mp3_main_data_begin(header, frame);
    if (!(header->bits & ONDA_MPEG_NO_CRC) &&
        onda_mp3_frame_crc(header, frame) != (frame[4] << 8 | frame[5])) {
        packet.fault = ONDA_MP3_BAD_CRC;
    } else if (borrowed > reservoir->size) {
        packet.fault = ONDA_MP3_NO_RESERVOIR;
    } else {
        packet.size = onda_min(borrowed + header->bytes - start, ONDA_MP3_MAX_PACKET_BYTES);
        memcpy(packet.side_info, side, header->side_bytes);
        memcpy(buffer + offset, reservoir->bytes + ONDA_MP3_RESERVOIR_BYTES - borrowed, borrowed);
        memcpy(buffer + offset + borrowed, frame + start, packet.size - borrowed);
    }
    return packet;
}

void onda_mp3_fill_reservoir(onda_mp3_reservoir *reservoir, const onda_mpeg_header *header,
                             const uint8_t *frame)
{
    size_t added =
        onda_min(header->bytes - onda_mp3_min_frame_bytes(header), ONDA_MP3_RESERVOIR_BYTES);
    size_t kept = ONDA_MP3_RESERVOIR_BYTES - added;
    memmove(reservoir->bytes, reservoir->bytes + added, kept);
    memcpy(reservoir->bytes + kept, frame + header->bytes - added, added);
    reservoir->size = onda_min(reservoir->size + added, ONDA_MP3_RESERVOIR_BYTES);
}
