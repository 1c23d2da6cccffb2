#define ONDA_REAL_BITS 32
#include "codec/mp3/synthesis.h"

#include "base/size.h"
#include "codec/mp3/tables.h"
#include "dsp/kernels/simd.h"

enum {
    SLOTS = ONDA_MP3_SLOTS,
    SUBBANDS = ONDA_MP3_SUBBANDS,
    HISTORY = ONDA_MP3_HISTORY_SLOTS,
    BUTTERFLIES = 8,
    MIXED_SUBBANDS = 2, /* In a mixed block, these are long. */
    SLOTS_AT_ONCE = 6,  /* Their 12 sums, two taps and a sample fit in 16 registers. */
};

typedef int32_t mask __attribute__((vector_size(ONDA_VECTOR_BYTES)));

typedef struct phasor {
    vec re;
    vec im;
} phasor;

/* How each lane treats a sub-band. */
typedef struct lane_blocks {
    vec window[2 * SLOTS];
    vec alias[2 * BUTTERFLIES];
    mask is_short;
    bool has_short;
} lane_blocks;

TEMPLATE vec choose(mask condition, vec yes, vec no)
{
    return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}

#define LANE_BEFORE(i) (((i) + LANES - 1) % LANES)

/* Gives each granule the value of the granule before it. The granules fill the last lanes, so the
 * first of them gets `carry`, which in turn keeps the last lane's value for the next call. */
TEMPLATE vec delay(vec value, mask is_first, float *carry)
{
    vec rotated = SHUFFLE(value, value, LANE_BEFORE);
    vec delayed = choose(is_first, splat(*carry), rotated);
    *carry = rotated[0];
    return delayed;
}

/* The sine of `angle` times pi / 72. */
TEMPLATE float sine(int angle)
{
    return onda_mp3_cosines[(angle + 108) % 144];
}

/* Multiplies by exp(-i angle pi / 72). */
TEMPLATE phasor rotate(phasor z, int angle)
{
    float c = onda_mp3_cosines[angle];
    float s = sine(angle);
    return angle == 0 ? z : (phasor){z.re * c + z.im * s, z.im * c - z.re * s};
}

TEMPLATE void dft_3(phasor *z, int stride)
{
    const float sine_60 = 0.866025404F;
    phasor sum = {z[stride].re + z[2 * stride].re, z[stride].im + z[2 * stride].im};
    phasor gap = {z[stride].re - z[2 * stride].re, z[stride].im - z[2 * stride].im};
    phasor base = {z[0].re - 0.5F * sum.re, z[0].im - 0.5F * sum.im};
    z[0] = (phasor){z[0].re + sum.re, z[0].im + sum.im};
    z[stride] = (phasor){base.re + sine_60 * gap.im, base.im - sine_60 * gap.re};
    z[2 * stride] = (phasor){base.re - sine_60 * gap.im, base.im + sine_60 * gap.re};
}

/* Cooley and Tukey's 3 by 3. Bin k ends up at 3 (k % 3) + k / 3. */
TEMPLATE void dft_9(phasor *z)
{
    UNROLLED_FOR (int i = 0; i < 3; i++) {
        dft_3(z + i, 3);
    }
    UNROLLED_FOR (int i = 0; i < 9; i++) {
        z[i] = rotate(z[i], 16 * (i % 3) * (i / 3));
    }
    UNROLLED_FOR (int i = 0; i < 3; i++) {
        dft_3(z + 3 * i, 1);
    }
}

/* y[k] is the sum of x[i] cos((2 i + 1) (2 k + 1) pi / 4 n), for n of 6 or 18. This DCT-IV is a
 * complex DFT of n / 2 points between two rotations. */
TEMPLATE void dct_iv(const vec *x, int stride, int n, vec *y)
{
    phasor z[SLOTS / 2];
    int unit = SLOTS / n;
    UNROLLED_FOR (int i = 0; i < n / 2; i++) {
        z[i] = rotate((phasor){x[2 * i * stride], x[(n - 1 - 2 * i) * stride]}, (4 * i + 1) * unit);
    }
    if (n == SLOTS) {
        dft_9(z);
    } else {
        dft_3(z, 1);
    }
    UNROLLED_FOR (int k = 0; k < n / 2; k++) {
        phasor bin = rotate(z[n == SLOTS ? 3 * (k % 3) + k / 3 : k], 4 * k * unit);
        y[2 * k] = bin.re;
        y[n - 1 - 2 * k] = -bin.im;
    }
}

/* Sample i of the 2 n that an inverse MDCT makes, from the DCT-IV of its n lines. */
TEMPLATE vec unfold(const vec *y, int n, int i)
{
    return i < n / 2 ? y[i + n / 2] : -y[i < 3 * n / 2 ? 3 * n / 2 - 1 - i : i - 3 * n / 2];
}

/* The three windows of a short block overlap, and fill samples 6 to 29 of the 36. */
static void transform_short(const vec *lines, vec *samples)
{
    UNROLLED_FOR (int window = 0; window < ONDA_MP3_WINDOWS; window++) {
        vec y[6];
        dct_iv(lines + window, ONDA_MP3_WINDOWS, 6, y);
        UNROLLED_FOR (int i = 0; i < 12; i++) {
            vec *to = &samples[6 + 6 * window + i];
            vec sample = unfold(y, 6, i) * sine(6 * i + 3);
            *to = window > 0 && i < 6 ? *to + sample : sample;
        }
    }
}

/* Replaces a sub-band's lines with its samples. Odd samples are multiplied by `odd_sign`. */
static void transform_subband(vec *restrict lines, const lane_blocks *restrict blocks,
                              mask is_first, float odd_sign, float *restrict overlap)
{
    vec y[SLOTS];
    vec samples[2 * SLOTS];
    dct_iv(lines, 1, SLOTS, y);
    UNROLLED_FOR (int i = 0; i < 2 * SLOTS; i++) {
        samples[i] = unfold(y, SLOTS, i) * blocks->window[i];
    }
    if (blocks->has_short) {
        vec short_samples[2 * SLOTS];
        transform_short(lines, short_samples);
        UNROLLED_FOR (int i = 6; i < 30; i++) {
            samples[i] = choose(blocks->is_short, short_samples[i], samples[i]);
        }
    }
    UNROLLED_FOR (int i = 0; i < SLOTS; i++) {
        vec sum = samples[i] + delay(samples[SLOTS + i], is_first, &overlap[i]);
        lines[i] = i % 2 ? sum * odd_sign : sum;
    }
}

/* `lines` is the upper of two neighbouring sub-bands. */
TEMPLATE void reduce_aliases(vec *restrict lines, const vec *restrict factors)
{
    UNROLLED_FOR (int i = 0; i < BUTTERFLIES; i++) {
        vec below = lines[-1 - i];
        vec above = lines[i];
        lines[-1 - i] = below * factors[2 * i] - above * factors[2 * i + 1];
        lines[i] = above * factors[2 * i] + below * factors[2 * i + 1];
    }
}

static void describe_lanes(lane_blocks *lanes, mask types)
{
    const float *windows = onda_mp3_block_windows;
    lanes->is_short = types == ONDA_MP3_SHORT_BLOCK;
    lanes->has_short = false;
    for (int lane = 0; lane < LANES; lane++) {
        lanes->has_short |= types[lane] == ONDA_MP3_SHORT_BLOCK;
    }
    for (int i = 0; i < 2 * SLOTS; i++) {
        vec window = splat(windows[i]);
        UNROLLED_FOR (int type = 1; type < 4; type++) {
            window = choose(types == type, splat(windows[2 * SLOTS * type + i]), window);
        }
        lanes->window[i] = window;
    }
    for (int i = 0; i < 2 * BUTTERFLIES; i++) {
        lanes->alias[i] = choose(lanes->is_short, splat(i % 2 ? 0 : 1), splat(onda_mp3_alias[i]));
    }
}

/* Gathers LANES lines of each granule into a vector for each line. */
TEMPLATE void gather_lines(float *const *granules, size_t first_line, vec *lines)
{
    vec rows[LANES];
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        rows[lane] = load(granules[lane] + first_line);
    }
    transpose(rows);
    UNROLLED_FOR (size_t i = 0; i < LANES; i++) {
        lines[first_line + i] = rows[i];
    }
}

/* Fills `lines` with [sub-band][slot]. `lanes` describes the lowest sub-bands, and the rest. */
static void transform_subbands(onda_mp3_filter_state *state, float *const *granules,
                               const lane_blocks *lanes, mask is_first, size_t subbands, vec *lines)
{
    for (size_t subband = 0, gathered = 0; subband < subbands; subband++) {
        size_t next = SLOTS * (subband + 1);
        for (; gathered < onda_min(next + BUTTERFLIES, ONDA_MP3_LINES); gathered += LANES) {
            gather_lines(granules, gathered, lines);
        }
        if (subband + 1 < SUBBANDS) {
            reduce_aliases(lines + next, lanes[subband + 1 >= MIXED_SUBBANDS].alias);
        }
        transform_subband(lines + SLOTS * subband, &lanes[subband >= MIXED_SUBBANDS], is_first,
                          subband % 2 ? -1 : 1, state->overlap[subband]);
    }
    memset(lines + SLOTS * subbands, 0, SLOTS * (SUBBANDS - subbands) * sizeof(vec));
}

/* Lee's DCT-II, in place: x[k] becomes the sum of x[i] cos((2 i + 1) k pi / 2 n). */
#define DEFINE_DCT(n, half_dct)                                                                    \
    TEMPLATE void dct_##n(vec *x, int stride)                                                      \
    {                                                                                              \
        vec even[n / 2];                                                                           \
        vec odd[n / 2];                                                                            \
        UNROLLED_FOR (int i = 0; i < n / 2; i++) {                                                 \
            even[i] = x[i * stride] + x[(n - 1 - i) * stride];                                     \
            odd[i] = (x[i * stride] - x[(n - 1 - i) * stride]) * onda_mp3_secants[n / 2 + i];      \
        }                                                                                          \
        half_dct(even, 1);                                                                         \
        UNROLLED_FOR (int k = 0; k < n / 2; k++) {                                                 \
            x[2 * k * stride] = even[k];                                                           \
        }                                                                                          \
        half_dct(odd, 1);                                                                          \
        UNROLLED_FOR (int k = 0; k < n / 2; k++) {                                                 \
            x[(2 * k + 1) * stride] = k + 1 < n / 2 ? odd[k] + odd[k + 1] : odd[k];                \
        }                                                                                          \
    }
#define DCT_OF_ONE(x, stride)
DEFINE_DCT(2, DCT_OF_ONE)
DEFINE_DCT(4, dct_2)
DEFINE_DCT(8, dct_4)
DEFINE_DCT(16, dct_8)
DEFINE_DCT(32, dct_16)

/* Puts the last slots of the granule before in front of a granule's own. */
TEMPLATE void extend(const vec *restrict row, mask is_first, float *restrict history,
                     vec *restrict extended)
{
    UNROLLED_FOR (int slot = 0; slot < SLOTS; slot++) {
        int old = slot - (SLOTS - HISTORY);
        extended[HISTORY + slot] = row[slot];
        if (old >= 0) {
            extended[old] = delay(row[slot], is_first, &history[old]);
        }
    }
}

/* Output samples j and 32 - j of a slot are sums over the last 16 slots of DCT outputs 16 + j, at
 * even ages, and 16 - j, at odd ages. Sample 0 takes only output 16, and sample 16 only output 0.
 * No other sample needs those rows, so sample j replaces row j ^ 16. */
TEMPLATE void window_rows(onda_mp3_filter_state *state, vec *lines, mask is_first, int j,
                          bool is_edge)
{
    const int rows[2] = {16 + j, is_edge ? 0 : 16 - j};
    const float *taps = &onda_mp3_taps[j * 2 * (HISTORY + 1)];
    vec inputs[2][HISTORY + SLOTS];
    UNROLLED_FOR (int i = 0; i < 2; i++) {
        extend(lines + SLOTS * rows[i], is_first, state->history[rows[i]], inputs[i]);
    }
    _Pragma("GCC unroll 1") for (int first = 0; first < SLOTS; first += SLOTS_AT_ONCE)
    {
        vec sums[2][SLOTS_AT_ONCE] = {0};
        _Pragma("GCC unroll 2") for (int age = 0; age <= HISTORY; age++)
        {
            UNROLLED_FOR (int slot = 0; slot < SLOTS_AT_ONCE; slot++) {
                int at = HISTORY + first + slot - age;
                sums[0][slot] += inputs[is_edge ? 0 : age % 2][at] * taps[2 * age];
                sums[1][slot] += inputs[is_edge ? 1 : age % 2][at] * taps[2 * age + 1];
            }
        }
        UNROLLED_FOR (int slot = 0; slot < SLOTS_AT_ONCE; slot++) {
            lines[SLOTS * rows[0] + first + slot] = sums[0][slot];
            lines[SLOTS * rows[1] + first + slot] = sums[1][slot];
        }
    }
}

static void scatter_samples(const vec *lines, float *const *granules)
{
    for (int first = 0; first < SUBBANDS; first += LANES) {
        for (int slot = 0; slot < SLOTS; slot++) {
            vec rows[LANES];
            UNROLLED_FOR (int i = 0; i < LANES; i++) {
                rows[i] = lines[SLOTS * ((first ^ 16) + i) + slot];
            }
            transpose(rows);
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
                store(granules[lane] + SUBBANDS * slot + first, rows[lane]);
            }
        }
    }
}

/* The sub-bands that may have sound once the alias reduction has spread the lines. */
static size_t count_subbands(const onda_mp3_block *blocks, size_t count)
{
    size_t lines = 0;
    for (size_t i = 0; i < count; i++) {
        lines = onda_max(lines, blocks[i].lines);
    }
    return onda_min((lines + BUTTERFLIES + SLOTS - 1) / SLOTS, SUBBANDS);
}

static void run(onda_mp3_filter_state *state, const onda_mp3_block *blocks, size_t count,
                float *spectra, onda_mp3_scratch *scratch)
{
    size_t first_lane = LANES - count;
    float *granules[LANES];
    mask is_first = {0};
    mask low_types = {0};
    mask types = {0};
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t i = lane < first_lane ? 0 : lane - first_lane;
        granules[lane] = spectra + ONDA_MP3_LINES * i;
        is_first[lane] = -(lane == first_lane);
        low_types[lane] = blocks[i].is_mixed ? 0 : blocks[i].type;
        types[lane] = blocks[i].type;
    }
    lane_blocks lanes[2];
    describe_lanes(&lanes[0], low_types);
    describe_lanes(&lanes[1], types);

    vec *lines = (vec *)scratch->lines;
    size_t subbands = onda_max(count_subbands(blocks, count), state->subbands);
    transform_subbands(state, granules, lanes, is_first, subbands, lines);
    state->subbands = count_subbands(&blocks[count - 1], 1);
    for (int slot = 0; slot < SLOTS; slot++) {
        dct_32(lines + slot, SLOTS);
    }
    window_rows(state, lines, is_first, 0, true);
    for (int j = 1; j < SUBBANDS / 2; j++) {
        window_rows(state, lines, is_first, j, false);
    }
    for (size_t lane = 0; lane < first_lane; lane++) {
        granules[lane] = scratch->unused_lane;
    }
    scatter_samples(lines, granules);
}

const onda_mp3_synthesis_kernel OWN_KERNEL(mp3_synthesis) = {LANES, run};
