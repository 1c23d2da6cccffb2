/* Arithmetic along arrays: mixing, peaks and dither. */
#include "dsp/kernels/simd.h"

enum {
    TERMS_AT_ONCE = 4
};

TEMPLATE void mix_step(unaligned_real *out, const unaligned_real *const *in, const vec *weights,
                       int terms, bool adding, size_t at, size_t count)
{
    vec sum = load_partial(in[0] + at, count) * weights[0];
    UNROLLED_FOR (int t = 1; t < terms; t++) {
        sum += load_partial(in[t] + at, count) * weights[t];
    }
    store_partial(out + at, adding ? sum + load_partial(out + at, count) : sum, count);
}

TEMPLATE void mix_some(unaligned_real *out, const void *const *planes, size_t offset,
                       const onda_term *terms, int term_count, bool adding, size_t count)
{
    const unaligned_real *in[TERMS_AT_ONCE];
    vec weights[TERMS_AT_ONCE];
    UNROLLED_FOR (int t = 0; t < term_count; t++) {
        in[t] = (const unaligned_real *)planes[terms[t].channel] + offset;
        weights[t] = splat((real)terms[t].weight);
    }
    size_t at = 0;
    for (; at + LANES <= count; at += LANES) {
        mix_step(out, in, weights, term_count, adding, at, LANES);
    }
    if (at < count) {
        mix_step(out, in, weights, term_count, adding, at, count - at);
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
        mix_some(out, planes, offset, terms, 1, false, count);
    } else if (done == 2) {
        mix_some(out, planes, offset, terms, 2, false, count);
    } else if (done == 3) {
        mix_some(out, planes, offset, terms, 3, false, count);
    } else {
        mix_some(out, planes, offset, terms, TERMS_AT_ONCE, false, count);
    }
    for (; done < term_count; done += TERMS_AT_ONCE) {
        mix_some(out, planes, offset, terms + done, TERMS_AT_ONCE, true, count);
    }
}

TEMPLATE real_bits bits_of(real value)
{
    real_bits bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Magnitudes are in the same order as their bits, and a maximum of integers vectorises. */
static double peak(const void *in, size_t count)
{
    const real_bits infinity = MAGNITUDE_MASK >> MANTISSA_BITS << MANTISSA_BITS;
    real_bits greatest = 0;
    for (size_t i = 0; i < count; i++) {
        real_bits bits = ((const real_bits *)in)[i] & MAGNITUDE_MASK;
        bits &= -(real_bits)(bits < infinity);
        greatest = bits > greatest ? bits : greatest;
    }
    real value = 0;
    memcpy(&value, &greatest, sizeof value);
    return (double)value;
}

static size_t count_sane(const void *in, size_t count)
{
    const real limit = (real)ONDA_SANE_LIMIT;
    real_bits limit_bits = bits_of(limit);
    real_bits below = -1; /* Its sign survives only if every difference is negative. */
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
    /* At this size a real has no bits below a step, so adding it and taking it away rounds. */
    real rounder = (real)(INT64_C(3) << (MANTISSA_BITS - 1)) * step;
    real top = 1 - step;
    real bottom = -(top + step); /* Against a constant, GCC would not use the max instruction. */
    uint32_t frame = first;
    for (size_t i = 0; i < count; i++, frame++) {
        real x = in[i];
        real y = x + (real)onda_noise_at(noise, key, frame) * (step / ONDA_NOISE_UNIT);
        y = (y + rounder) - rounder;
        y = y < top ? y : top;
        y = y > bottom ? y : bottom;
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

/* Adding the rounder leaves the sample in a real's lowest bits. From four steps short of full
 * scale, the product that goes into `over` is at least 2, which sets the top bit of its exponent.
 */
static bool dither_to_s16(void *restrict out, const void *restrict in, size_t count, uint32_t key,
                          uint32_t first)
{
    const real steps = 32768;
    const real rounder = (real)(INT64_C(3) << (MANTISSA_BITS - 1));
    real_bits over = 0;
    uint32_t frame = first;
    for (size_t i = 0; i < count; i++, frame++) {
        real x = ((const unaligned_real *)in)[i];
        real noise = (real)onda_noise_at(ONDA_NOISE_TRIANGULAR, key, frame);
        over |= bits_of(x * (real)(2 + 0x1p-12));
        real y = x + noise * (1 / steps / ONDA_NOISE_UNIT);
        ((unaligned_16 *)out)[i] = (uint16_t)bits_of(y + rounder / steps);
    }
    return (over & (MAGNITUDE_MASK / 2 + 1)) == 0;
}

const onda_vector_kernels KERNEL_TABLE(vector) = {mix, peak, count_sane, dither, dither_to_s16};
