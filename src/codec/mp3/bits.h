/* Reads bits, the most significant first. It checks no bounds, so each user pads its buffer for the
 * furthest that any input can take it. */
#ifndef ONDA_CODEC_MP3_BITS_H
#define ONDA_CODEC_MP3_BITS_H

#include "base/bytes.h"

#include <string.h>

typedef struct onda_mp3_bits {
    const uint8_t *bytes;
    size_t position; /* In bits. */
} onda_mp3_bits;

/* The next 57 bits or more, at the top of the result. This reads 8 bytes. */
static inline uint64_t onda_mp3_peek_bits(const onda_mp3_bits *bits)
{
    uint64_t word;
    memcpy(&word, bits->bytes + bits->position / 8, sizeof word);
    return (ONDA_HOST_IS_BIG ? word : __builtin_bswap64(word)) << bits->position % 8;
}

/* Removes 0 to 32 bits from the top of a word, and returns them. */
static inline unsigned onda_mp3_shift_out(uint64_t *word, unsigned count)
{
    unsigned value = (unsigned)(*word >> 1 >> (63 - count));
    *word <<= count;
    return value;
}

static inline unsigned onda_mp3_get_bits(onda_mp3_bits *bits, unsigned count)
{
    uint64_t word = onda_mp3_peek_bits(bits);
    bits->position += count;
    return onda_mp3_shift_out(&word, count);
}

#endif
