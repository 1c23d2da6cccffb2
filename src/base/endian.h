/* Converting a word between this processor's byte order and a fixed one, in either direction. */
#ifndef ONDA_BASE_ENDIAN_H
#define ONDA_BASE_ENDIAN_H

#include <stdint.h>

#define ONDA_IS_LITTLE_ENDIAN (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

static inline uint64_t onda_big_endian_64(uint64_t word)
{
    return ONDA_IS_LITTLE_ENDIAN ? __builtin_bswap64(word) : word;
}

static inline uint64_t onda_little_endian_64(uint64_t word)
{
    return ONDA_IS_LITTLE_ENDIAN ? word : __builtin_bswap64(word);
}

static inline uint32_t onda_little_endian_32(uint32_t word)
{
    return ONDA_IS_LITTLE_ENDIAN ? word : __builtin_bswap32(word);
}

#endif
