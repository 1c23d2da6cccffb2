/* A subframe is one channel of a frame: a header, and then the residuals that correct a predictor
 * (RFC 9639, section 9.2). All four kinds are described here as linear prediction. */
#ifndef ONDA_CODEC_FLAC_SUBFRAME_H
#define ONDA_CODEC_FLAC_SUBFRAME_H

#include "base/endian.h"

#include <onda/base.h>

#include <string.h>

enum {
    ONDA_FLAC_MAX_ORDER = 32,
    /* The coded bytes must be followed by this many more that can be read. */
    ONDA_FLAC_PADDING_BYTES = 32,
    /* A parameter of this plus n stands for residuals that are plain numbers of n bits. */
    ONDA_FLAC_RAW = 32
};

/* A bit reader. Reading beyond the end gives zeros, and leaves `at` just beyond it. */
typedef struct onda_flac_bits {
    const uint8_t *bytes;
    uint32_t at;
    uint32_t end;
} onda_flac_bits;

typedef struct onda_flac_subframe {
    uint32_t bits; /* Of a sample, without the wasted ones. */
    uint32_t wasted_bits;
    bool is_constant; /* Every residual is zero. */
    uint32_t order;
    uint32_t shift;
    int32_t coefficients[ONDA_FLAC_MAX_ORDER]; /* That of the newest sample comes first. */
    int64_t warm_up[ONDA_FLAC_MAX_ORDER];

    uint32_t partition_size;
    uint32_t parameter_bits;
    uint32_t parameter; /* Of the Rice code in the current partition. */
    uint32_t left;      /* The residuals in the current partition that are still to be read. */
} onda_flac_subframe;

/* Reads up to the first residual. Returns whether the header is valid. */
bool onda_flac_read_subframe_header(onda_flac_bits *in, uint32_t block_size, uint32_t bits,
                                    onda_flac_subframe *subframe);

static inline bool onda_flac_is_overrun(const onda_flac_bits *in)
{
    return in->at > in->end;
}

/* The next 57 bits or more, at the top of the word. */
static inline uint64_t onda_flac_peek(const onda_flac_bits *in)
{
    uint64_t word = 0;
    memcpy(&word, in->bytes + in->at / 8, sizeof word);
    return onda_big_endian_64(word) << in->at % 8;
}

static inline void onda_flac_skip(onda_flac_bits *in, uint32_t count)
{
    in->at = in->at + count > in->end ? in->end + 1 : in->at + count;
}

/* These two read 0 to 33 bits. */
static inline uint64_t onda_flac_read_unsigned(onda_flac_bits *in, uint32_t count)
{
    uint64_t word = onda_flac_peek(in);
    onda_flac_skip(in, count);
    return onda_flac_is_overrun(in) ? 0 : word >> 1 >> (63 - count);
}

/* The number whose two's complement is the low bits of a word. */
static inline int64_t onda_flac_wrap(uint64_t word, uint32_t bits)
{
    return (int64_t)(word << (64 - bits)) >> (64 - bits);
}

static inline int64_t onda_flac_read_signed(onda_flac_bits *in, uint32_t count)
{
    return count > 0 ? onda_flac_wrap(onda_flac_read_unsigned(in, count), count) : 0;
}

/* Counts the zeros before the next one. */
static inline uint32_t onda_flac_read_unary(onda_flac_bits *in)
{
    const uint32_t stride = 56;
    uint32_t zeros = 0;
    while (onda_flac_peek(in) >> (64 - stride) == 0) {
        onda_flac_skip(in, stride);
        zeros += stride;
        if (onda_flac_is_overrun(in)) {
            return 0;
        }
    }
    uint32_t more = (uint32_t)__builtin_clzll(onda_flac_peek(in));
    onda_flac_skip(in, more + 1);
    return zeros + more;
}

static inline void onda_flac_begin_partition(onda_flac_bits *in, onda_flac_subframe *subframe)
{
    uint32_t escape = (1U << subframe->parameter_bits) - 1;
    subframe->parameter = (uint32_t)onda_flac_read_unsigned(in, subframe->parameter_bits);
    if (subframe->parameter == escape) {
        subframe->parameter = ONDA_FLAC_RAW + (uint32_t)onda_flac_read_unsigned(in, 5);
    }
    subframe->left = subframe->partition_size;
}

/* A Rice code is a quotient in unary and `parameter` low bits, of which the last is the sign. A
 * valid residual has at most 32 bits, and any others are dropped. */
static inline int32_t onda_flac_unfold(uint32_t folded)
{
    return (int32_t)(folded >> 1 ^ -(folded & 1));
}

static inline int32_t onda_flac_read_rice(onda_flac_bits *in, uint32_t parameter)
{
    uint32_t high = onda_flac_read_unary(in) << parameter;
    return onda_flac_unfold(high | (uint32_t)onda_flac_read_unsigned(in, parameter));
}

/* Reads two codes from one word, and returns false if they do not fit in it. */
static inline bool onda_flac_read_rice_pair(onda_flac_bits *in, uint32_t parameter,
                                            int64_t *residuals)
{
    uint64_t word = onda_flac_peek(in);
    uint32_t total = 0;
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
        uint32_t zeros = (uint32_t)__builtin_clzll(word | 1);
        uint32_t length = zeros + 1 + parameter;
        residuals[i] =
            onda_flac_unfold((uint32_t)(word >> (-length & 63)) + ((zeros - 1) << parameter));
        word <<= length & 63;
        total += length;
    }
    if (__builtin_expect(total > 57 || in->at + total > in->end, false)) {
        return false;
    }
    in->at += total;
    return true;
}

static inline void onda_flac_read_residuals(onda_flac_bits *from, onda_flac_subframe *subframe,
                                            int64_t *residuals, size_t count)
{
    onda_flac_bits in = *from; /* A copy can stay in registers. */
    for (size_t i = 0; i < count;) {
        if (subframe->left == 0) {
            onda_flac_begin_partition(&in, subframe);
        }
        uint32_t parameter = subframe->parameter;
        size_t end = count - i < subframe->left ? count : i + subframe->left;
        subframe->left -= (uint32_t)(end - i);
        while (i < end && parameter < ONDA_FLAC_RAW) {
            if (i + 1 < end && onda_flac_read_rice_pair(&in, parameter, residuals + i)) {
                i += 2;
            } else {
                residuals[i++] = onda_flac_read_rice(&in, parameter);
            }
        }
        for (; i < end; i++) {
            residuals[i] = onda_flac_read_signed(&in, parameter - ONDA_FLAC_RAW);
        }
    }
    *from = in;
}

#endif
