/* Conversions to 16 bits for the float kernels with AVX2, where the portable loops are limited by
 * the number of instructions. x86 converts any out-of-range float to INT32_MIN, and packs with
 * saturation, so these need few or no instructions to check the range. Each converts whole pairs of
 * vectors, and returns the number of samples done. They exist only if HAS_S16_AVX2. */
#ifndef ONDA_DSP_KERNELS_S16_AVX2_H
#define ONDA_DSP_KERNELS_S16_AVX2_H

#include "dsp/kernels/simd.h"

#if defined(__AVX2__) && ONDA_VECTOR_BYTES == 32 && ONDA_REAL_BITS == 32
#define HAS_S16_AVX2 1
#include <immintrin.h>

TEMPLATE __m256i pack_in_order(__m256i first, __m256i second)
{
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(first, second), _MM_SHUFFLE(3, 1, 2, 0));
}

/* Truncates to 32 bits and adds half a 16-bit step. The high half of each word is then the sample,
 * or INT16_MIN for a NaN or a sample that would clip at either end. */
TEMPLATE __m256i to_high_halves(const unaligned_real *in)
{
    return _mm256_add_epi32(_mm256_cvttps_epi32(load(in) * 0x1p31F), _mm256_set1_epi32(1 << 15));
}

TEMPLATE bool has_int16_min(__m256i samples)
{
    return _mm256_movemask_epi8(_mm256_cmpeq_epi16(samples, _mm256_set1_epi16(INT16_MIN))) != 0;
}

/* Returns 0 if any sample may clip. */
TEMPLATE size_t floats_to_s16(unaligned_16 *out, const unaligned_real *in, size_t count)
{
    __m256i min = _mm256_setzero_si256();
    size_t at = 0;
#pragma GCC unroll 2
    for (; at + 2 * LANES <= count; at += 2 * LANES) {
        __m256i samples = pack_in_order(_mm256_srai_epi32(to_high_halves(in + at), 16),
                                        _mm256_srai_epi32(to_high_halves(in + at + LANES), 16));
        min = _mm256_min_epi16(min, samples);
        store(out + at, (vec)samples);
    }
    return has_int16_min(min) ? 0 : at;
}

/* Likewise for two planes, which it interleaves. It counts frames, a vector at a time. */
TEMPLATE size_t planes_to_s16(unaligned_16 *out, const unaligned_real *left,
                              const unaligned_real *right, size_t frames)
{
    __m256i min = _mm256_setzero_si256();
    size_t at = 0;
#pragma GCC unroll 2
    for (; at + LANES <= frames; at += LANES) {
        __m256i samples = _mm256_blend_epi16(_mm256_srli_epi32(to_high_halves(left + at), 16),
                                             to_high_halves(right + at), 0xaa);
        min = _mm256_min_epi16(min, samples);
        store(out + 2 * at, (vec)samples);
    }
    return has_int16_min(min) ? 0 : at;
}

/* Gives the same samples as converting to floats and calling the kernel `dither` with triangular
 * noise, whose unit is the lowest bit of a 32-bit sample. */
TEMPLATE size_t s32_to_dithered_s16(unaligned_16 *out, const void *in, size_t count, uint32_t key,
                                    uint32_t first)
{
    typedef uint32_t words __attribute__((vector_size(32)));
    const __m256i high_minus_low = _mm256_set1_epi32(0x0001ffff);
    words spread = ((words){0, 1, 2, 3, 4, 5, 6, 7} + first) * ONDA_NOISE_FRAME_FACTOR;
    size_t at = 0;
    for (; at + 2 * LANES <= count; at += 2 * LANES) {
        __m256i samples[2];
        UNROLLED_FOR (size_t i = 0; i < 2; i++, spread += LANES * ONDA_NOISE_FRAME_FACTOR) {
            words bits = ONDA_NOISE_ROUND_1(spread, key);
            bits = ONDA_NOISE_ROUND_2(bits) ^ 0x80008000U; /* Both halves become signed. */
            vec noise = _mm256_cvtepi32_ps(_mm256_madd_epi16((__m256i)bits, high_minus_low));
            vec x = _mm256_cvtepi32_ps((__m256i)load((const real *)in + at + i * LANES));
            samples[i] = _mm256_cvtps_epi32((x + noise) * 0x1p-16F);
        }
        store(out + at, (vec)pack_in_order(samples[0], samples[1]));
    }
    return at;
}
#else
#define HAS_S16_AVX2 0
#endif

#endif
