/* Conversions between stored samples and reals. Most are plain loops that the compiler vectorises;
 * those that reorder samples use explicit shuffles. */
#include "dsp/kernels/s16_avx2.h"

typedef uint32_t unaligned_32 __attribute__((aligned(1), may_alias));
typedef uint64_t unaligned_64 __attribute__((aligned(1), may_alias));
typedef other_real unaligned_other __attribute__((aligned(1), may_alias));

#define FULL_SCALE_32 ((real)2147483648.0)

/* The largest real below 0.5. Adding it away from zero and then truncating rounds to the nearest
 * integer. */
#define NEARLY_HALF (ONDA_REAL_BITS == 32 ? (real)0x1.fffffep-2 : (real)0x1.fffffffffffffp-2)

TEMPLATE uint32_t get_word(const void *words, size_t i, size_t bytes)
{
    if (bytes == 1) {
        return ((const uint8_t *)words)[i];
    }
    return bytes == 2 ? ((const unaligned_16 *)words)[i] : ((const unaligned_32 *)words)[i];
}

TEMPLATE void put_word(void *words, size_t i, size_t bytes, uint32_t word)
{
    if (bytes == 1) {
        ((uint8_t *)words)[i] = (uint8_t)word;
    } else if (bytes == 2) {
        ((unaligned_16 *)words)[i] = (uint16_t)word;
    } else {
        ((unaligned_32 *)words)[i] = word;
    }
}

TEMPLATE void from_words(unaligned_real *restrict out, const void *restrict in, size_t count,
                         onda_integer_type type)
{
    int shift = 32 - type.bits - type.low_padding;
    uint32_t mask = UINT32_MAX << (32 - type.bits);
    uint32_t sign = type.is_unsigned ? 1U << 31 : 0;
    for (size_t i = 0; i < count; i++) {
        int32_t value = (int32_t)((get_word(in, i, type.bytes) << shift & mask) ^ sign);
        out[i] = (real)value * (1 / FULL_SCALE_32);
    }
}

static bool is_s16(const onda_integer_type *type)
{
    return type->bytes == 2 && type->bits == 16 && !type->is_unsigned;
}

/* Returns the type with a constant size, so that the compiler can specialise the loop. */
TEMPLATE onda_integer_type with_bytes(const onda_integer_type *type, size_t bytes)
{
    return (onda_integer_type){bytes, type->bits, type->low_padding, type->is_unsigned,
                               type->truncate};
}

static void from_integer(void *out, const void *in, size_t count, const onda_integer_type *type)
{
    if (is_s16(type)) {
        from_words(out, in, count, (onda_integer_type){.bytes = 2, .bits = 16});
    } else if (type->bits == 32 && !type->is_unsigned) {
        from_words(out, in, count, (onda_integer_type){.bytes = 4, .bits = 32});
    } else if (type->bytes == 1) {
        from_words(out, in, count, with_bytes(type, 1));
    } else if (type->bytes == 2) {
        from_words(out, in, count, with_bytes(type, 2));
    } else {
        from_words(out, in, count, with_bytes(type, 4));
    }
}

TEMPLATE size_t to_words(void *restrict out, const unaligned_real *restrict in, size_t count,
                         onda_integer_type type)
{
    /* The largest real that fits in 32 bits. */
    const real max_real = ONDA_REAL_BITS == 32 ? (real)0x1.fffffep30 : (real)0x1.fffffffcp30;
    real bias = type.truncate ? 0 : NEARLY_HALF;
    int dropped = 32 - type.bits;
    int round_shift = dropped ? dropped - 1 : 0;
    int32_t round_bit = dropped ? 1 : 0;
    int32_t max_value = INT32_MAX >> dropped;
    uint32_t offset = type.is_unsigned ? (uint32_t)max_value + 1 : 0;
    uint32_t clipped = 0;
    for (size_t i = 0; i < count; i++) {
        real x = in[i];
        clipped += real_abs(x) <= 1 ? 0U : 1U;
        real scaled = __builtin_isnan(x) ? 0 : x * FULL_SCALE_32 + real_copysign(bias, x);
        scaled = scaled > -FULL_SCALE_32 ? scaled : -FULL_SCALE_32;
        int32_t wide = (int32_t)(scaled < max_real ? scaled : max_real);
        if (ONDA_REAL_BITS == 32 && type.bytes == 4) {
            wide = scaled > max_real ? INT32_MAX : wide;
        }
        int32_t value = (wide >> dropped) + (wide >> round_shift & round_bit);
        value = value < max_value ? value : max_value;
        put_word(out, i, type.bytes, ((uint32_t)value + offset) << type.low_padding);
    }
    return clipped;
}

/* Most audio stays below full scale, so the conversion is first tried without clamping. */

/* Vectors of one 32-bit word a lane (signed and unsigned), of the 16-bit halves of those words, and
 * of integers as wide as a real. */
typedef int32_t word_vec __attribute__((vector_size(4 * LANES), aligned(1), may_alias));
typedef uint32_t frame_vec __attribute__((vector_size(4 * LANES)));
typedef uint16_t half_vec __attribute__((vector_size(4 * LANES), aligned(1), may_alias));
typedef real_bits bits_vec __attribute__((vector_size(ONDA_VECTOR_BYTES)));

/* Each pattern gives the two halves that make word i of the result. */
#define SHUFFLE_HALVES(a, b, pattern) __builtin_shufflevector(a, b, EACH_LANE(pattern))
#define HIGH_HALF (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
#define HIGH_HALVES(i) (4 * (i) + HIGH_HALF), (4 * (i) + 2 + HIGH_HALF)
#define ALTERNATE_HALVES(i) (2 * (i)), (2 * LANES + 2 * (i) + 1)

/* Converts each sample to the high `bits` (16 to 32) of a word. For a magnitude of about 1 - 2^-15
 * or more, the product that is ORed into *overflow is at least 2, which sets the top bit of its
 * exponent. */
TEMPLATE frame_vec high_bits(vec x, int bits, bits_vec *overflow, bool truncate)
{
    *overflow |= (bits_vec)(x * (real)(2 + 0x1p-14));
    x *= FULL_SCALE_32;
    if (!truncate) {
        x += (vec)(((bits_vec)x & ~MAGNITUDE_MASK) | (bits_vec)splat(NEARLY_HALF));
    }
    return (frame_vec) __builtin_convertvector(x, word_vec) + ((1U << (32 - bits)) >> 1);
}

TEMPLATE bool none_overflowed(bits_vec overflow)
{
    real_bits any = 0;
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        any |= overflow[lane];
    }
    return (any & (MAGNITUDE_MASK / 2 + 1)) == 0;
}

/* Converts to signed integers of 16 bits or more. Returns the number of samples converted, which
 * leaves out a short tail, or 0 if any sample may clip. */
TEMPLATE size_t to_words_unclamped(void *out, const unaligned_real *in, size_t count,
                                   onda_integer_type type)
{
    bits_vec overflow = {0};
    size_t at = 0;
    for (; at + 2 * LANES <= count; at += 2 * LANES) {
        frame_vec a = high_bits(load(in + at), type.bits, &overflow, type.truncate);
        frame_vec b = high_bits(load(in + at + LANES), type.bits, &overflow, type.truncate);
        if (type.bytes == 2) {
            *(half_vec *)((unaligned_16 *)out + at) =
                SHUFFLE_HALVES((half_vec)a, (half_vec)b, HIGH_HALVES);
        } else {
            word_vec *to = (word_vec *)((unaligned_32 *)out + at);
            to[0] = (word_vec)((frame_vec)((word_vec)a >> (32 - type.bits)) << type.low_padding);
            to[1] = (word_vec)((frame_vec)((word_vec)b >> (32 - type.bits)) << type.low_padding);
        }
    }
    return none_overflowed(overflow) ? at : 0;
}

static size_t try_unclamped(void *out, const void *in, size_t count, const onda_integer_type *type)
{
    if (type->is_unsigned || type->bits < 16) {
        return 0;
    }
    if (type->bits == 32 && !type->truncate) {
        return to_words_unclamped(out, in, count, (onda_integer_type){.bytes = 4, .bits = 32});
    }
    if (type->bytes == 4) {
        return to_words_unclamped(out, in, count, with_bytes(type, 4));
    }
#if HAS_S16_AVX2
    if (type->truncate) {
        return floats_to_s16(out, in, count);
    }
#endif
    return type->truncate
               ? to_words_unclamped(out, in, count, (onda_integer_type){2, 16, .truncate = true})
               : to_words_unclamped(out, in, count, (onda_integer_type){2, 16, .truncate = false});
}

static size_t to_integer(void *out, const void *in, size_t count, const onda_integer_type *type)
{
    size_t done = try_unclamped(out, in, count, type);
    out = (char *)out + done * type->bytes;
    in = (const unaligned_real *)in + done;
    count -= done;
    if (type->bytes == 1) {
        return to_words(out, in, count, with_bytes(type, 1));
    }
    if (type->bytes == 2) {
        return to_words(out, in, count, with_bytes(type, 2));
    }
    return to_words(out, in, count, with_bytes(type, 4));
}

/* Stores that cross a cache line are slow, so the loops below do their first vector wherever it
 * lies, and then step to the next aligned address. This returns that step, from 1 to LANES. */
TEMPLATE size_t step_to_alignment(const void *reals)
{
    return LANES - (uintptr_t)reals / sizeof(real) % LANES;
}

static void copy(void *out, const void *in, size_t count)
{
    unaligned_real *to = out;
    const unaligned_real *from = in;
    if (count < LANES) {
        memcpy(out, in, count * sizeof(real));
        return;
    }
    store(to, load(from));
    for (size_t at = step_to_alignment(out); at + LANES <= count; at += LANES) {
        store(to + at, load(from + at));
        __asm__ volatile("" : "+r"(at)); /* The compiler would turn the loop into memcpy. */
    }
    store(to + count - LANES, load(from + count - LANES));
}

/* A 16-bit stereo frame is one 32-bit word, so shifts and masks separate the channels without a
 * shuffle. */
static void from_pairs(void *restrict left, void *restrict right, const void *restrict in,
                       size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        uint32_t frame = ((const unaligned_32 *)in)[i];
        ((unaligned_real *)left)[i] = (real)(int32_t)(frame << 16) * (1 / FULL_SCALE_32);
        ((unaligned_real *)right)[i] = (real)(int32_t)(frame & 0xffff0000U) * (1 / FULL_SCALE_32);
    }
}

TEMPLATE bool join_pairs(unaligned_32 *out, const real *left, const real *right, size_t frames,
                         bool truncate)
{
    bits_vec overflow = {0};
    for (size_t at = 0; at < frames; at = frames - LANES) {
        for (; at + LANES <= frames; at += LANES) {
            half_vec low = (half_vec)(high_bits(load(left + at), 16, &overflow, truncate) >> 16);
            half_vec high = (half_vec)high_bits(load(right + at), 16, &overflow, truncate);
            *(half_vec *)(out + at) = SHUFFLE_HALVES(low, high, ALTERNATE_HALVES);
        }
        if (at == frames) {
            break;
        }
    }
    return none_overflowed(overflow);
}

static bool to_pairs(void *out, const void *left, const void *right, size_t frames, bool truncate)
{
    if (frames < LANES) {
        return false;
    }
#if HAS_S16_AVX2
    if (truncate) {
        size_t last = frames - LANES; /* The last vector overlaps the one before it. */
        return planes_to_s16(out, left, right, frames) > 0 &&
               planes_to_s16((unaligned_16 *)out + 2 * last, (const real *)left + last,
                             (const real *)right + last, LANES) > 0;
    }
#endif
    return truncate ? join_pairs(out, left, right, frames, true)
                    : join_pairs(out, left, right, frames, false);
}

static void from_other(void *restrict out, const void *restrict in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((unaligned_real *)out)[i] = (real)((const unaligned_other *)in)[i];
    }
}

static void to_other(void *restrict out, const void *restrict in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((unaligned_other *)out)[i] = (other_real)((const unaligned_real *)in)[i];
    }
}

/* More than two channels are transposed in square tiles, one 128-bit block wide. The last tile
 * overlaps the one before it, so that it ends at the last channel. */
typedef real block __attribute__((vector_size(16), aligned(1), may_alias));

TEMPLATE void transpose_square(block *rows)
{
#if BLOCK_LANES == 4
    block low_even = __builtin_shufflevector(rows[0], rows[2], 0, 4, 1, 5);
    block high_even = __builtin_shufflevector(rows[0], rows[2], 2, 6, 3, 7);
    block low_odd = __builtin_shufflevector(rows[1], rows[3], 0, 4, 1, 5);
    block high_odd = __builtin_shufflevector(rows[1], rows[3], 2, 6, 3, 7);
    rows[0] = __builtin_shufflevector(low_even, low_odd, 0, 4, 1, 5);
    rows[1] = __builtin_shufflevector(low_even, low_odd, 2, 6, 3, 7);
    rows[2] = __builtin_shufflevector(high_even, high_odd, 0, 4, 1, 5);
    rows[3] = __builtin_shufflevector(high_even, high_odd, 2, 6, 3, 7);
#else
    block low = __builtin_shufflevector(rows[0], rows[1], 0, 2);
    rows[1] = __builtin_shufflevector(rows[0], rows[1], 1, 3);
    rows[0] = low;
#endif
}

/* Interleaves or deinterleaves `width` channels, and returns the number of frames done. With three
 * channels of float, each row of a tile runs one sample into the next frame. */
TEMPLATE size_t move_squares(unaligned_real *interleaved, size_t channels, void *const *planes,
                             size_t offset, size_t frames, int width, bool to_interleaved)
{
    unaligned_real *plane[BLOCK_LANES];
    UNROLLED_FOR (int c = 0; c < BLOCK_LANES; c++) {
        plane[c] = (unaligned_real *)planes[c < width ? c : 0] + offset;
    }
    size_t at = 0;
    for (; at + BLOCK_LANES + (width < BLOCK_LANES) <= frames; at += BLOCK_LANES) {
        block rows[BLOCK_LANES];
        UNROLLED_FOR (int i = 0; i < BLOCK_LANES; i++) {
            rows[i] = *(block *)(to_interleaved ? plane[i] + at
                                                : interleaved + (at + (size_t)i) * channels);
        }
        transpose_square(rows);
        int stored = to_interleaved ? BLOCK_LANES : width;
        UNROLLED_FOR (int i = 0; i < stored; i++) {
            *(block *)(to_interleaved ? interleaved + (at + (size_t)i) * channels : plane[i] + at) =
                rows[i];
        }
    }
    return at;
}

TEMPLATE void move_vector_of_pairs(unaligned_real *interleaved, unaligned_real *left,
                                   unaligned_real *right, size_t at, bool to_interleaved)
{
    vec a = load(to_interleaved ? left + at : interleaved + 2 * at);
    vec b = load(to_interleaved ? right + at : interleaved + 2 * at + LANES);
    if (to_interleaved) {
        store(interleaved + 2 * at, SHUFFLE(a, b, INTERLEAVE_LOW));
        store(interleaved + 2 * at + LANES, SHUFFLE(a, b, INTERLEAVE_HIGH));
    } else {
        store(left + at, SHUFFLE(a, b, EVEN_LANES));
        store(right + at, SHUFFLE(a, b, ODD_LANES));
    }
}

TEMPLATE size_t move_pairs(unaligned_real *interleaved, void *const *planes, size_t offset,
                           size_t frames, bool to_interleaved)
{
    unaligned_real *left = (unaligned_real *)planes[0] + offset;
    unaligned_real *right = (unaligned_real *)planes[1] + offset;
    size_t step =
        to_interleaved ? (step_to_alignment(interleaved) + 1) / 2 : step_to_alignment(left);
    if (frames < LANES) {
        return 0;
    }
    move_vector_of_pairs(interleaved, left, right, 0, to_interleaved);
    for (size_t at = step; at + LANES <= frames; at += LANES) {
        move_vector_of_pairs(interleaved, left, right, at, to_interleaved);
    }
    move_vector_of_pairs(interleaved, left, right, frames - LANES, to_interleaved);
    return frames;
}

TEMPLATE void move_frames(unaligned_real *interleaved, void *const *planes, size_t offset,
                          size_t channels, size_t frames, bool to_interleaved)
{
    size_t done = 0;
    if (channels == 2) {
        done = move_pairs(interleaved, planes, offset, frames, to_interleaved);
    } else if (channels >= BLOCK_LANES) {
        for (size_t c = 0; c < channels; c += BLOCK_LANES) {
            size_t first = c + BLOCK_LANES <= channels ? c : channels - BLOCK_LANES;
            done = move_squares(interleaved + first, channels, planes + first, offset, frames,
                                BLOCK_LANES, to_interleaved);
        }
    } else if (channels == 3) {
        done = move_squares(interleaved, channels, planes, offset, frames, BLOCK_LANES - 1,
                            to_interleaved);
    }
    for (size_t c = 0; c < channels; c++) {
        unaligned_real *plane = (unaligned_real *)planes[c] + offset;
        for (size_t at = done; at < frames; at++) {
            unaligned_real *sample = interleaved + at * channels + c;
            *(to_interleaved ? sample : plane + at) = *(to_interleaved ? plane + at : sample);
        }
    }
}

static void deinterleave(void *const *planes, size_t offset, const void *in, int channels,
                         size_t frames)
{
    move_frames((unaligned_real *)in, planes, offset, (size_t)channels, frames, false);
}

static void interleave(void *out, const void *const *planes, size_t offset, int channels,
                       size_t frames)
{
    move_frames(out, (void *const *)planes, offset, (size_t)channels, frames, true);
}

TEMPLATE void swap_each(void *out, const void *in, size_t count, size_t bytes)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes == 2) {
            ((unaligned_16 *)out)[i] = __builtin_bswap16(((const unaligned_16 *)in)[i]);
        } else if (bytes == 4) {
            ((unaligned_32 *)out)[i] = __builtin_bswap32(((const unaligned_32 *)in)[i]);
        } else {
            ((unaligned_64 *)out)[i] = __builtin_bswap64(((const unaligned_64 *)in)[i]);
        }
    }
}

static void swap_bytes(void *out, const void *in, size_t count, size_t bytes)
{
    if (bytes == 2) {
        swap_each(out, in, count, 2);
    } else if (bytes == 4) {
        swap_each(out, in, count, 4);
    } else {
        swap_each(out, in, count, 8);
    }
}

/* Packed 24-bit samples move four at a time where there is a byte shuffle, which SSE2 lacks. Each
 * step touches 16 bytes of the packed side, so it stops while six samples are left. */
#if (ONDA_VECTOR_BYTES > 16 || defined(__aarch64__)) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define HAS_BYTE_SHUFFLE 1
#else
#define HAS_BYTE_SHUFFLE 0
#endif
typedef uint8_t bytes_16 __attribute__((vector_size(16), aligned(1), may_alias));

TEMPLATE void widen_each(unaligned_32 *out, const uint8_t *in, size_t count, bool big_endian)
{
    size_t i = 0;
    for (; HAS_BYTE_SHUFFLE && i + 6 <= count; i += 4) {
        bytes_16 x = *(const bytes_16 *)(in + 3 * i);
        *(bytes_16 *)(out + i) =
            big_endian
                ? __builtin_shufflevector(x, x, 2, 1, 0, 0, 5, 4, 3, 0, 8, 7, 6, 0, 11, 10, 9, 0)
                : __builtin_shufflevector(x, x, 0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
    }
    for (; i < count; i++) {
        const uint8_t *x = in + 3 * i;
        out[i] =
            (uint32_t)x[big_endian ? 0 : 2] << 16 | (uint32_t)x[1] << 8 | x[big_endian ? 2 : 0];
    }
}

TEMPLATE void narrow_each(uint8_t *out, const unaligned_32 *in, size_t count, bool big_endian)
{
    size_t i = 0;
    for (; HAS_BYTE_SHUFFLE && i + 6 <= count; i += 4) {
        bytes_16 x = *(const bytes_16 *)(in + i);
        *(bytes_16 *)(out + 3 * i) =
            big_endian
                ? __builtin_shufflevector(x, x, 2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0)
                : __builtin_shufflevector(x, x, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
    }
    for (; i < count; i++) {
        uint32_t word = in[i];
        out[3 * i + (big_endian ? 2 : 0)] = (uint8_t)word;
        out[3 * i + 1] = (uint8_t)(word >> 8);
        out[3 * i + (big_endian ? 0 : 2)] = (uint8_t)(word >> 16);
    }
}

static void widen_24(void *out, const void *in, size_t count, bool big_endian)
{
    if (big_endian) {
        widen_each(out, in, count, true);
    } else {
        widen_each(out, in, count, false);
    }
}

static void narrow_24(void *out, const void *in, size_t count, bool big_endian)
{
    if (big_endian) {
        narrow_each(out, in, count, true);
    } else {
        narrow_each(out, in, count, false);
    }
}

/* Returns the LANES packed 24-bit samples at `in`, each multiplied by 256. It reads 4 * LANES
 * bytes. A shuffle of words first gives each 128-bit block the 12 bytes of its four samples. */
typedef uint8_t byte_vec __attribute__((vector_size(4 * LANES)));
#define SPREAD_WORDS(i) ((i) / 4 * 3 + (i) % 4)
#define SAMPLE_BYTE(i, byte) ((i) / 4 * 16 + (i) % 4 * 3 + (byte))
#define SPREAD_BYTES(i) (4 * LANES), SAMPLE_BYTE(i, 0), SAMPLE_BYTE(i, 1), SAMPLE_BYTE(i, 2)

TEMPLATE word_vec load_s24(const uint8_t *in)
{
    word_vec words = {0};
    if (HAS_BYTE_SHUFFLE) {
        words = *(const word_vec *)in;
        return (word_vec)SHUFFLE((byte_vec)SHUFFLE(words, words, SPREAD_WORDS), (byte_vec){0},
                                 SPREAD_BYTES);
    }
    UNROLLED_FOR (int i = 0; i < LANES; i++) {
        words[i] = (int32_t)(*(const unaligned_32 *)(in + 3 * i) << 8);
    }
    return words;
}

TEMPLATE size_t stereo_step_bytes(onda_stereo_kind kind)
{
    return kind == ONDA_STEREO_REALS ? 2 * sizeof(real) : (kind == ONDA_STEREO_S24 ? 6 : 4);
}

/* Returns left + right for the LANES frames from `at`. Integers are scaled to 32 bits. */
TEMPLATE vec sum_stereo(const uint8_t *in, const uint8_t *right, size_t at, onda_stereo_type type)
{
    in += at * stereo_step_bytes(type.kind);
    if (type.kind == ONDA_STEREO_REALS) {
        vec a = load(in);
        vec b = load(in + sizeof(vec));
        return SHUFFLE(a, b, EVEN_LANES) + SHUFFLE(a, b, ODD_LANES);
    }
    word_vec first = *(const word_vec *)in;
    word_vec second;
    if (type.kind == ONDA_STEREO_S16) {
        second = (word_vec)((frame_vec)first & 0xffff0000U);
        first = (word_vec)((frame_vec)first << 16);
    } else if (type.kind == ONDA_STEREO_S24) {
        word_vec a = load_s24(in);
        word_vec b = load_s24(in + 3 * LANES);
        first = SHUFFLE(a, b, EVEN_LANES);
        second = SHUFFLE(a, b, ODD_LANES);
    } else {
        first = (word_vec)((frame_vec)first << (32 - type.bits));
        second = (word_vec)((frame_vec) * (const word_vec *)(right + 4 * at) << (32 - type.bits));
    }
    return __builtin_convertvector(first, vec) + __builtin_convertvector(second, vec);
}

TEMPLATE void downmix_kind(unaligned_real *out, const uint8_t *in, const uint8_t *right,
                           size_t frames, onda_stereo_type type, real weight)
{
    /* load_s24 reads a quarter of a vector too far, so the last frames go through a copy. */
    const size_t span = type.kind == ONDA_STEREO_S24 ? LANES + (LANES + 5) / 6 : LANES;
    size_t at = 0;
    for (size_t step = step_to_alignment(out); at + span <= frames; at += step, step = LANES) {
        store(out + at, sum_stereo(in, right, at, type) * weight);
    }
    for (; at < frames; at += LANES) {
        size_t count = frames - at < LANES ? frames - at : LANES;
        size_t bytes = stereo_step_bytes(type.kind);
        uint8_t tail[2 * sizeof(vec)] = {0};
        memcpy(tail, in + at * bytes, count * bytes);
        if (type.kind == ONDA_STEREO_PLANAR_S32) {
            memcpy(tail + sizeof(vec), right + at * bytes, count * bytes);
        }
        store_partial(out + at, sum_stereo(tail, tail + sizeof(vec), 0, type) * weight, count);
    }
}

static void downmix(void *out, const void *in, const void *right, size_t frames,
                    onda_stereo_type type, double weight)
{
    real scale = (real)weight / FULL_SCALE_32;
    if (type.kind == ONDA_STEREO_REALS) {
        downmix_kind(out, in, right, frames, (onda_stereo_type){.kind = ONDA_STEREO_REALS},
                     (real)weight);
    } else if (type.kind == ONDA_STEREO_S16) {
        downmix_kind(out, in, right, frames, (onda_stereo_type){.kind = ONDA_STEREO_S16}, scale);
    } else if (type.kind == ONDA_STEREO_S24) {
        downmix_kind(out, in, right, frames, (onda_stereo_type){.kind = ONDA_STEREO_S24}, scale);
    } else {
        downmix_kind(out, in, right, frames, (onda_stereo_type){ONDA_STEREO_PLANAR_S32, type.bits},
                     scale);
    }
}

const onda_sample_kernels KERNEL_TABLE(samples) = {
    from_integer, to_integer, from_pairs, to_pairs,  from_other, to_other, deinterleave,
    interleave,   swap_bytes, widen_24,   narrow_24, copy,       downmix,
};
