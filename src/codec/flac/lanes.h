/* Vectors of 32-bit integers for flac_kernel.c, and the operations on them that the vector
 * extensions lack. Each has a portable form beside the intrinsics. */
#ifndef ONDA_CODEC_FLAC_LANES_H
#define ONDA_CODEC_FLAC_LANES_H

#define ONDA_REAL_BITS 32
#include "dsp/kernels/simd.h"

#if LANES > 4
#include <immintrin.h>
#endif

typedef uint32_t words __attribute__((vector_size(ONDA_VECTOR_BYTES), may_alias));
typedef int32_t signed_words __attribute__((vector_size(ONDA_VECTOR_BYTES)));
typedef uint64_t long_words __attribute__((vector_size(ONDA_VECTOR_BYTES)));
typedef uint8_t octets __attribute__((vector_size(ONDA_VECTOR_BYTES)));

/* A comparison gives all ones where it holds. These two are for numbers below 2^31. */
TEMPLATE words is_less(words a, words b)
{
    return (words)((signed_words)a < (signed_words)b);
}

TEMPLATE words every_lane(uint32_t value)
{
    return value + (words){0};
}

TEMPLATE words choose(words mask, words if_set, words if_clear)
{
    return (if_set & mask) | (if_clear & ~mask);
}

/* The top bit of each lane, with the first lane's as bit 0. */
TEMPLATE uint32_t top_bits(words x)
{
#if LANES == 16
    return _mm512_movepi32_mask((__m512i)x);
#elif LANES == 8
    return (uint32_t)_mm256_movemask_ps((__m256)x);
#else
    return x[0] >> 31 | x[1] >> 31 << 1 | x[2] >> 31 << 2 | x[3] >> 31 << 3;
#endif
}

TEMPLATE bool has_zero_byte(octets x)
{
#if LANES == 16
    return _mm512_testn_epi8_mask((__m512i)x, (__m512i)x) != 0;
#elif LANES == 8
    return _mm256_movemask_epi8((__m256i)(x == 0)) != 0;
#else
    long_words found = (long_words)(x == 0);
    return (found[0] | found[1]) != 0;
#endif
}

/* In these two, a count of 32 or more gives zero. */
TEMPLATE words shift_left(words x, words count)
{
#if LANES == 16
    return (words)_mm512_sllv_epi32((__m512i)x, (__m512i)count);
#elif LANES == 8
    return (words)_mm256_sllv_epi32((__m256i)x, (__m256i)count);
#else
    return x << (count & 31) & (words)(count < 32);
#endif
}

TEMPLATE words shift_right(words x, words count)
{
#if LANES == 16
    return (words)_mm512_srlv_epi32((__m512i)x, (__m512i)count);
#elif LANES == 8
    return (words)_mm256_srlv_epi32((__m256i)x, (__m256i)count);
#else
    return x >> (count & 31) & (words)(count < 32);
#endif
}

/* The count is below 32. */
TEMPLATE words shift_right_signed(words x, words count)
{
    return (words)((signed_words)x >> (signed_words)count);
}

TEMPLATE words invert_if_odd(words x)
{
#if LANES == 16
    __mmask16 is_odd = _mm512_test_epi32_mask((__m512i)x, (__m512i)every_lane(1));
    return (words)_mm512_mask_xor_epi32((__m512i)x, is_odd, (__m512i)x, (__m512i)every_lane(~0U));
#else
    return x ^ -(x & 1);
#endif
}

/* Exact up to 23. For more zeros it may give any number from 32 to 150 instead. */
TEMPLATE words leading_zeros(words x)
{
#if LANES == 16
    return (words)_mm512_lzcnt_epi32((__m512i)x);
#else
    /* The top 24 bits become a float exactly, and its exponent is 127 plus their logarithm. */
    return 150 - ((words) __builtin_convertvector((signed_words)(x >> 8), vec) >> 23);
#endif
}

/* The signed products of the low halves. */
TEMPLATE long_words multiply_halves(long_words a, long_words b)
{
#if LANES == 16
    return (long_words)_mm512_mul_epi32((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (long_words)_mm256_mul_epi32((__m256i)a, (__m256i)b);
#else
    return (long_words){(uint64_t)((int64_t)(int32_t)a[0] * (int32_t)b[0]),
                        (uint64_t)((int64_t)(int32_t)a[1] * (int32_t)b[1])};
#endif
}

/* Fills each 128-bit block b with the big-endian words at bytes + offsets[4 b]. */
TEMPLATE vec load_blocks(const uint8_t *bytes, const volatile uint32_t *offsets)
{
#if LANES > 4
#define BLOCK_AT(b) _mm_loadu_si128((const __m128i *)(bytes + offsets[4 * (b)]))
    const __m128i reversal = _mm_set_epi8(12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3);
    __m256i low = _mm256_set_m128i(BLOCK_AT(1), BLOCK_AT(0));
#endif
#if LANES == 16
    __m256i high = _mm256_set_m128i(BLOCK_AT(3), BLOCK_AT(2));
    return (vec)_mm512_shuffle_epi8(_mm512_inserti64x4(_mm512_castsi256_si512(low), high, 1),
                                    _mm512_broadcast_i32x4(reversal));
#elif LANES == 8
    return (vec)_mm256_shuffle_epi8(low, _mm256_broadcastsi128_si256(reversal));
#else
    words x = (words)load(bytes + offsets[0]);
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    x = (x & 0x00ff00ff) << 8 | (x >> 8 & 0x00ff00ff);
    x = x << 16 | x >> 16;
#endif
    return (vec)x;
#endif
}

/* Gives each lane the four big-endian words at its own offset. Plain loads and a transposition are
 * several times faster than four gather instructions. */
TEMPLATE void load_windows(words window[4], const uint8_t *bytes, words offsets)
{
    /* Loading the offsets from memory is cheaper than extracting them from the vector. */
    volatile words stored = offsets;
    vec rows[4];
    UNROLLED_FOR (int i = 0; i < 4; i++) {
        rows[i] = load_blocks(bytes, (const volatile uint32_t *)&stored + i);
    }
    transpose_in_blocks(rows);
    UNROLLED_FOR (int i = 0; i < 4; i++) {
        window[i] = (words)rows[i];
    }
}

/* Keeps the compiler from moving terms into or out of a sum. */
#if LANES > 4
#define KEEP_SUM(sum) __asm__("" : "+v"(sum))
#else
#define KEEP_SUM(sum) (void)(sum)
#endif

#endif
