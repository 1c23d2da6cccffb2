/* Arithmetic along arrays: mixing, peaks and dither. */
#include "dsp/kernels/s16_avx2.h"

enum {
    TERMS_AT_ONCE = 4
};

TEMPLATE void mix_step(unaligned_real *out, const unaligned_real *const *in, const vec *weights,
                       int terms, bool accumulate, size_t at, size_t count)
{
    vec sum = load_partial(in[0] + at, count) * weights[0];
    UNROLLED_FOR (int t = 1; t < terms; t++) {
        sum += load_partial(in[t] + at, count) * weights[t];
    }
    store_partial(out + at, accumulate ? sum + load_partial(out + at, count) : sum, count);
}

TEMPLATE void mix_terms(unaligned_real *out, const void *const *planes, size_t offset,
                        const onda_term *terms, int term_count, bool accumulate, size_t count)
{
    const unaligned_real *in[TERMS_AT_ONCE];
    vec weights[TERMS_AT_ONCE];
    UNROLLED_FOR (int t = 0; t < term_count; t++) {
        in[t] = (const unaligned_real *)planes[terms[t].channel] + offset;
        weights[t] = splat((real)terms[t].weight);
    }
    size_t at = 0;
    for (; at + LANES <= count; at += LANES) {
        mix_step(out, in, weights, term_count, accumulate, at, LANES);
    }
    if (at < count) {
        mix_step(out, in, weights, term_count, accumulate, at, count - at);
    }
}

static void mix(void *out, const void *const *planes, size_t offset, const onda_term *terms,
                size_t term_count, size_t count)
{
    if (term_count == 0) {
        memset(out, 0, count * sizeof(real));
        return;
    }
    size_t done = (term_count - 1) % TERMS_AT_ONCE + 1;
    if (done == 1) {
        mix_terms(out, planes, offset, terms, 1, false, count);
    } else if (done == 2) {
        mix_terms(out, planes, offset, terms, 2, false, count);
    } else if (done == 3) {
        mix_terms(out, planes, offset, terms, 3, false, count);
    } else {
        mix_terms(out, planes, offset, terms, TERMS_AT_ONCE, false, count);
    }
    for (; done < term_count; done += TERMS_AT_ONCE) {
        mix_terms(out, planes, offset, terms + done, TERMS_AT_ONCE, true, count);
    }
}

TEMPLATE real_bits bits_of(real value)
{
    real_bits bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Floating-point magnitudes sort in the same order as their bit patterns, and an integer maximum
 * vectorises. */
static double peak(const void *in, size_t count)
{
    const real_bits infinity = MAGNITUDE_MASK >> MANTISSA_BITS << MANTISSA_BITS;
    real_bits max_bits = 0;
    for (size_t i = 0; i < count; i++) {
        real_bits bits = ((const real_bits *)in)[i] & MAGNITUDE_MASK;
        bits &= -(real_bits)(bits < infinity);
        max_bits = bits > max_bits ? bits : max_bits;
    }
    real value = 0;
    memcpy(&value, &max_bits, sizeof value);
    return (double)value;
}

static size_t count_sane(const void *in, size_t count)
{
    const real limit = (real)ONDA_SANE_LIMIT;
    real_bits limit_bits = bits_of(limit);
    real_bits below = -1; /* This stays negative only if every difference is negative. */
    for (size_t i = 0; i < count; i++) {
        below &= (((const real_bits *)in)[i] & MAGNITUDE_MASK) - limit_bits;
    }
    size_t sane = below < 0 ? count : 0;
    while (sane < count && real_abs(((const unaligned_real *)in)[sane]) < limit) {
        sane++;
    }
    return sane;
}

TEMPLATE void dither_with(unaligned_real *out, const unaligned_real *in, size_t count, int bits,
                          onda_noise noise, uint32_t key, uint32_t first)
{
    real step = 1 / (real)(INT64_C(1) << (bits - 1));
    /* A real of this size has no bits below one step, so adding and subtracting it rounds to a
     * step. */
    real rounder = (real)(INT64_C(3) << (MANTISSA_BITS - 1)) * step;
    real max = 1 - step;
    real min = -(max + step); /* With a constant here, GCC avoids the max instruction. */
    uint32_t frame = first;
    for (size_t i = 0; i < count; i++, frame++) {
        real x = in[i];
        real y = x + (real)onda_noise_at(noise, key, frame) * (step / ONDA_NOISE_UNIT);
        y = (y + rounder) - rounder;
        y = y < max ? y : max;
        y = y > min ? y : min;
        out[i] = real_abs(x) <= 1 ? y : x;
    }
}

static void dither(void *out, const void *in, size_t count, int bits, onda_noise noise,
                   uint32_t key, uint32_t first)
{
    if (noise == ONDA_NOISE_RECTANGULAR) {
        dither_with(out, in, count, bits, ONDA_NOISE_RECTANGULAR, key, first);
    } else if (noise == ONDA_NOISE_TRIANGULAR) {
        dither_with(out, in, count, bits, ONDA_NOISE_TRIANGULAR, key, first);
    } else {
        dither_with(out, in, count, bits, ONDA_NOISE_HIGH_PASS, key, first);
    }
}

/* Adding `rounder` leaves the 16-bit sample in the lowest bits of the real. For a sample within
 * four steps of full scale, the product that is ORed into `overflow` is at least 2, which sets the
 * top bit of its exponent. */
static bool dither_to_s16(void *restrict out, const void *restrict in, size_t count, uint32_t key,
                          uint32_t first)
{
    const real steps = 32768;
    const real rounder = (real)(INT64_C(3) << (MANTISSA_BITS - 1));
    real_bits overflow = 0;
    uint32_t frame = first;
    for (size_t i = 0; i < count; i++, frame++) {
        real x = ((const unaligned_real *)in)[i];
        real noise = (real)onda_noise_at(ONDA_NOISE_TRIANGULAR, key, frame);
        overflow |= bits_of(x * (real)(2 + 0x1p-12));
        real y = x + noise * (1 / steps / ONDA_NOISE_UNIT);
        ((unaligned_16 *)out)[i] = (uint16_t)bits_of(y + rounder / steps);
    }
    return (overflow & (MAGNITUDE_MASK / 2 + 1)) == 0;
}

#if HAS_S16_AVX2
static size_t dither_s32_to_s16(void *out, const void *in, size_t count, uint32_t key,
                                uint32_t first)
{
    return s32_to_dithered_s16(out, in, count, key, first);
}
#endif

const onda_vector_kernels KERNEL_TABLE(vector) = {
    .mix = mix,
    .peak = peak,
    .count_sane = count_sane,
    .dither = dither,
    .dither_to_s16 = dither_to_s16,
#if HAS_S16_AVX2
    .dither_s32_to_s16 = dither_s32_to_s16,
#endif
};
