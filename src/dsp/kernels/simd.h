/* The vector types and helpers that kernels are written in. The build defines ONDA_ISA (the name of
 * the instruction set), ONDA_VECTOR_BYTES and ONDA_REAL_BITS. Everything that differs between
 * instruction sets is derived from those three here. */
#ifndef ONDA_DSP_KERNELS_SIMD_H
#define ONDA_DSP_KERNELS_SIMD_H

#include "dsp/kernels.h"

#include <string.h>

#define JOIN_NAME(family, isa, bits) onda_##family##_##isa##_##bits
#define EXPAND_NAME(family, isa, bits) JOIN_NAME(family, isa, bits)
#define KERNEL_TABLE(family) EXPAND_NAME(family, ONDA_ISA, ONDA_REAL_BITS)

/* Marks a function that is always inlined. Its callers pass constant arguments, so the compiler
 * unrolls its loops and removes its branches. */
#define TEMPLATE static inline __attribute__((always_inline))
#if defined(__OPTIMIZE__) && !defined(ONDA_SANITIZED)
#define UNROLLED_FOR _Pragma("GCC unroll 32") for
#else
#define UNROLLED_FOR for /* Unrolled sanitizer builds take minutes to compile. */
#endif

#ifndef ONDA_REAL_BITS
#define ONDA_REAL_BITS 64 /* Define it as 32 before this header to work in floats. */
#endif

#if ONDA_REAL_BITS == 32
typedef float real;
typedef double other_real;
typedef int32_t real_bits __attribute__((may_alias));
#define MAGNITUDE_MASK INT32_MAX
#define MANTISSA_BITS 23
#define real_abs __builtin_fabsf
#define real_copysign __builtin_copysignf
#else
typedef double real;
typedef float other_real;
typedef int64_t real_bits __attribute__((may_alias));
#define MAGNITUDE_MASK INT64_MAX
#define MANTISSA_BITS 52
#define real_abs __builtin_fabs
#define real_copysign __builtin_copysign
#endif

#define LANES (ONDA_VECTOR_BYTES * 8 / ONDA_REAL_BITS)
typedef real vec __attribute__((vector_size(ONDA_VECTOR_BYTES)));

/* Samples in a file's buffer may lie at any address. */
typedef uint16_t unaligned_16 __attribute__((aligned(1), may_alias));
typedef real unaligned_real __attribute__((aligned(1), may_alias));
typedef real unaligned_vec __attribute__((vector_size(ONDA_VECTOR_BYTES), aligned(1), may_alias));

TEMPLATE vec load(const void *from)
{
    return *(const unaligned_vec *)from;
}

TEMPLATE void store(void *to, vec value)
{
    *(unaligned_vec *)to = value;
}

/* These two load and store the first `count` lanes. They let the tail of an array use the same
 * vector code as the rest, so that a result does not depend on where a block ends. */
TEMPLATE vec load_partial(const unaligned_real *from, size_t count)
{
    if (count == LANES) {
        return load(from);
    }
    vec value = {0};
    memcpy(&value, from, count * sizeof(real));
    return value;
}

TEMPLATE void store_partial(unaligned_real *to, vec value, size_t count)
{
    if (count == LANES) {
        store(to, value);
    } else {
        memcpy(to, &value, count * sizeof(real));
    }
}

TEMPLATE vec splat(real value)
{
    return value - (vec){0}; /* The compiler drops x - 0, but must keep x + 0 for -0. */
}

/* Shuffles are cheap within each 128-bit block of a vector, and between whole blocks. A vector has
 * BLOCKS such blocks, of BLOCK_LANES lanes each. */
#define BLOCK_LANES (128 / ONDA_REAL_BITS)
#define BLOCKS (ONDA_VECTOR_BYTES / 16)

#if LANES == 16
#define EACH_LANE(f)                                                                               \
    f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), \
        f(15)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif LANES == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#else
#define EACH_LANE(f) f(0), f(1)
#endif

/* SHUFFLE builds a vector from the lanes of `a` followed by those of `b`. A pattern gives the
 * source lane for lane i of the result. ZIP_LOW and ZIP_HIGH interleave the low or high halves of
 * each block, and INTERLEAVE_LOW and INTERLEAVE_HIGH those of the whole vectors. */
#define SHUFFLE(a, b, pattern) __builtin_shufflevector(a, b, EACH_LANE(pattern))
#define ZIP_LOW(i) ((i) % 2 * LANES + (i) / BLOCK_LANES * BLOCK_LANES + (i) % BLOCK_LANES / 2)
#define ZIP_HIGH(i) (ZIP_LOW(i) + BLOCK_LANES / 2)
#define EVEN_BLOCKS(i) ((i) / BLOCK_LANES * 2 * BLOCK_LANES + (i) % BLOCK_LANES)
#define ODD_BLOCKS(i) (EVEN_BLOCKS(i) + BLOCK_LANES)
#define EVEN_LANES(i) (2 * (i))
#define ODD_LANES(i) (2 * (i) + 1)
#define INTERLEAVE_LOW(i) ((i) % 2 * LANES + (i) / 2)
#define INTERLEAVE_HIGH(i) (INTERLEAVE_LOW(i) + LANES / 2)

/* Transposes BLOCK_LANES vectors within each 128-bit block. Each round zips row i with row i +
 * BLOCK_LANES / 2, which moves one bit of the row index into the lane index. */
TEMPLATE void transpose_in_blocks(vec *rows)
{
    UNROLLED_FOR (int round = 1; round < BLOCK_LANES; round *= 2) {
        vec next[BLOCK_LANES];
        UNROLLED_FOR (int i = 0; i < BLOCK_LANES / 2; i++) {
            next[2 * i] = SHUFFLE(rows[i], rows[i + BLOCK_LANES / 2], ZIP_LOW);
            next[2 * i + 1] = SHUFFLE(rows[i], rows[i + BLOCK_LANES / 2], ZIP_HIGH);
        }
        UNROLLED_FOR (int i = 0; i < BLOCK_LANES; i++) {
            rows[i] = next[i];
        }
    }
}

/* Transposes LANES vectors: first within the blocks, then the blocks among themselves. */
TEMPLATE void transpose(vec *rows)
{
    UNROLLED_FOR (int block = 0; block < BLOCKS; block++) {
        transpose_in_blocks(rows + block * BLOCK_LANES);
    }
#if BLOCKS > 1
    UNROLLED_FOR (int round = 1; round < BLOCKS; round *= 2) {
        vec next[LANES];
        UNROLLED_FOR (int i = 0; i < LANES / 2; i++) {
            vec a = rows[EVEN_BLOCKS(i)];
            vec b = rows[ODD_BLOCKS(i)];
            next[i] = SHUFFLE(a, b, EVEN_BLOCKS);
            next[i + LANES / 2] = SHUFFLE(a, b, ODD_BLOCKS);
        }
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            rows[i] = next[i];
        }
    }
#endif
}

#endif
