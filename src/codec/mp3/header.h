/* The header of an MPEG audio frame of any layer (ISO/IEC 11172-3 and 13818-3, and the unofficial
 * MPEG-2.5 for the lowest rates). */
#ifndef ONDA_CODEC_MP3_HEADER_H
#define ONDA_CODEC_MP3_HEADER_H

#include "base/bytes.h"

#define ONDA_MPEG_HEADER_BYTES 4
#define ONDA_MPEG_CRC_BYTES 2
#define ONDA_MPEG_BIT_RATES 15 /* The first stands for the free format. */

/* Fields of the header's 32 bits. */
#define ONDA_MPEG_STREAM_MASK UINT32_C(0xfffe0c00) /* The sync code, version, layer and rate. */
#define ONDA_MPEG_NO_CRC UINT32_C(0x10000)
#define ONDA_MPEG_BIT_RATE_MASK UINT32_C(0xf000)
#define ONDA_MPEG_PADDED UINT32_C(0x200)

typedef struct onda_mpeg_header {
    uint32_t bits;
    int layer;
    int rate;
    int rate_index; /* 44100, 48000 and 32000 Hz are 0 to 2, their halves 3 to 5, and so on. */
    int channels;
    int frames;        /* The frames of audio that it decodes to. */
    size_t bytes;      /* The whole frame's size; 0 in the free format. */
    size_t side_bytes; /* The size of Layer III's side information. */
} onda_mpeg_header;

/* Returns false if no valid header begins at the cursor. */
bool onda_mpeg_parse_header(onda_cursor at, onda_mpeg_header *header);
/* The header of a Layer III frame with no CRC or padding. */
onda_mpeg_header onda_mpeg_make_header(int rate, int channels, int bit_rate_index);
int onda_mpeg_kbps(int layer, double rate, int bit_rate_index);

static inline uint32_t onda_mpeg_header_bits(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static inline bool onda_mpeg_is_version_1(const onda_mpeg_header *header)
{
    return header->rate_index < 3;
}

static inline size_t onda_mpeg_padding(const onda_mpeg_header *header)
{
    return header->bits & ONDA_MPEG_PADDED ? 1 : 0;
}

#endif
