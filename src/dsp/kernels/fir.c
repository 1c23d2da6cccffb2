/* The polyphase filter. Each output is a dot product along the lanes; the sums across the lanes are
 * done for a whole vector of outputs together. Two channels share the work on the coefficients. */
#include "dsp/kernels/simd.h"

/* Each position as its first input frame, its row of the table, and its x within that row. */
typedef struct split_positions {
    uint32_t start[ONDA_FIR_BATCH];
    uint32_t row[ONDA_FIR_BATCH];
    real x[ONDA_FIR_BATCH];
} split_positions;

static void split(split_positions *restrict result, const onda_fir_table *table,
                  const uint64_t *restrict positions, size_t count)
{
    uint32_t row_size = (uint32_t)table->taps * (uint32_t)(table->order + 1);
    uint32_t phases = table->phases;
    for (size_t i = 0; i < count; i++) {
        uint64_t phase = (uint64_t)(uint32_t)positions[i] * phases;
        result->start[i] = (uint32_t)(positions[i] >> 32);
        result->row[i] = (uint32_t)(phase >> 32) * row_size;
        result->x[i] = (real)(int32_t)((uint32_t)phase >> 1) * (real)0x1p-31;
    }
    for (size_t i = count; i % LANES != 0; i++) {
        result->start[i] = 0;
        result->row[i] = 0;
        result->x[i] = 0;
    }
}

TEMPLATE vec coefficients(const real *row, size_t taps, real x, int order)
{
    vec value = load(row + (size_t)order * taps);
    UNROLLED_FOR (int power = order - 1; power >= 0; power--) {
        value = value * x + load(row + (size_t)power * taps);
    }
    return value;
}

/* Lane i of each block of the result is the sum of that block of parts[i]. */
TEMPLATE vec sum_in_blocks(vec *parts)
{
    UNROLLED_FOR (int half = BLOCK_LANES / 2; half >= 1; half /= 2) {
        UNROLLED_FOR (int i = 0; i < half; i++) {
            parts[i] = SHUFFLE(parts[i], parts[i + half], ZIP_LOW) +
                       SHUFFLE(parts[i], parts[i + half], ZIP_HIGH);
        }
    }
    return parts[0];
}

/* Block i of the result is the sum of the blocks of parts[i]. */
TEMPLATE vec sum_blocks(vec *parts)
{
#if BLOCKS > 1
    UNROLLED_FOR (int half = BLOCKS / 2; half >= 1; half /= 2) {
        UNROLLED_FOR (int i = 0; i < half; i++) {
            parts[i] = SHUFFLE(parts[2 * i], parts[2 * i + 1], EVEN_BLOCKS) +
                       SHUFFLE(parts[2 * i], parts[2 * i + 1], ODD_BLOCKS);
        }
    }
#endif
    return parts[0];
}

/* Computes the products for one output frame. sums[c][index] receives those of channel c, not yet
 * summed across the lanes. */
TEMPLATE void accumulate_taps(vec sums[2][BLOCK_LANES], int index, const real *row, size_t taps,
                              real x, const real *const *in, size_t start, int order, int channels)
{
    vec weights = coefficients(row, taps, x, order);
    UNROLLED_FOR (int c = 0; c < channels; c++) {
        sums[c][index] = weights * load(in[c] + start);
    }
    for (size_t tap = LANES; tap < taps; tap += LANES) {
        weights = coefficients(row + tap, taps, x, order);
        UNROLLED_FOR (int c = 0; c < channels; c++) {
            sums[c][index] += weights * load(in[c] + start + tap);
        }
    }
}

TEMPLATE void filter(const real *rows, size_t taps, const split_positions *at, size_t count,
                     const real *const *in, real *const *out, int order, int channels)
{
    for (size_t frame = 0; frame < count; frame += LANES) {
        vec blocks[2][BLOCKS];
        UNROLLED_FOR (int b = 0; b < BLOCKS; b++) {
            size_t first = frame + (size_t)b * BLOCK_LANES;
            vec sums[2][BLOCK_LANES];
            UNROLLED_FOR (int i = 0; i < BLOCK_LANES; i++) {
                size_t index = first + (size_t)i;
                accumulate_taps(sums, i, rows + at->row[index], taps, at->x[index], in,
                                at->start[index], order, channels);
            }
            UNROLLED_FOR (int c = 0; c < channels; c++) {
                blocks[c][b] = sum_in_blocks(sums[c]);
            }
        }
        UNROLLED_FOR (int c = 0; c < channels; c++) {
            store(out[c] + frame, sum_blocks(blocks[c]));
        }
    }
}

TEMPLATE void filter_channels(const onda_fir_table *table, const split_positions *at, size_t count,
                              const real *const *in, real *const *out, int channels)
{
    /* Low-latency upsampling from 44.1 kHz uses this many taps, and a loop of constant length is
     * faster. */
    const size_t common_taps = 80;
    if (table->order == 0 && table->taps == common_taps) {
        filter(table->rows, common_taps, at, count, in, out, 0, channels);
    } else if (table->order == 0) {
        filter(table->rows, table->taps, at, count, in, out, 0, channels);
    } else if (table->order == 2 && table->taps == LANES) {
        filter(table->rows, LANES, at, count, in, out, 2, channels);
    } else if (table->order == 2) {
        filter(table->rows, table->taps, at, count, in, out, 2, channels);
    } else {
        filter(table->rows, table->taps, at, count, in, out, 3, channels);
    }
}

static void interpolate(const onda_fir_table *table, const uint64_t *positions, size_t count,
                        const void *const *in, void *const *out, size_t out_offset, int channels)
{
    split_positions at;
    split(&at, table, positions, count);
    for (int c = 0; c < channels; c += 2) {
        int other = c + 1 < channels ? c + 1 : c;
        const real *from[2] = {in[c], in[other]};
        real *to[2] = {(real *)out[c] + out_offset, (real *)out[other] + out_offset};
        if (other != c) {
            filter_channels(table, &at, count, from, to, 2);
        } else {
            filter_channels(table, &at, count, from, to, 1);
        }
    }
}

static void dot(const void *weights, size_t taps, const void *const *in, size_t start,
                void *const *out, size_t out_offset, int channels)
{
    for (int c = 0; c < channels; c++) {
        vec sums = {0};
        for (size_t tap = 0; tap < taps; tap += LANES) {
            sums += load((const real *)weights + tap) * load((const real *)in[c] + start + tap);
        }
        real sum = 0;
        UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
            sum += sums[lane];
        }
        ((real *)out[c])[out_offset] = sum;
    }
}

/* Summing the low bits separately leaves no carries in the loop, so that it vectorises. */
static void list_positions(uint64_t *positions, size_t count, uint64_t high, uint64_t high_step,
                           uint32_t low, uint32_t low_step)
{
    uint64_t low_sum = low;
    for (size_t i = 0; i < count; i++, high += high_step, low_sum += low_step) {
        positions[i] = high + (low_sum >> 32);
    }
}

const onda_fir_kernels KERNEL_TABLE(fir) = {interpolate, dot, list_positions};
