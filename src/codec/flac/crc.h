/* FLAC's two checksums: a CRC-8 ends a frame's header, and a CRC-16 ends the frame. */
#ifndef ONDA_CODEC_FLAC_CRC_H
#define ONDA_CODEC_FLAC_CRC_H

#include <onda/base.h>

/* These two are meant for the few bytes of a header. */
uint32_t onda_flac_crc8(const uint8_t *bytes, size_t count);
uint32_t onda_flac_crc16(const uint8_t *bytes, size_t count);

/* What a CRC-16 becomes after `count` more bytes that are zero. */
uint32_t onda_flac_crc16_after_zeros(uint32_t crc, size_t count);

/* Whether the bytes end with their own CRC-16. This is fast. */
bool onda_flac_crc16_holds(const uint8_t *bytes, size_t count);

#endif
