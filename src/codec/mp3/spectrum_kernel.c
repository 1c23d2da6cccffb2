#define ONDA_REAL_BITS 32
#include "codec/mp3/spectrum.h"

#include "codec/mp3/tables.h"
#include "dsp/kernels/simd.h"

#include <math.h>

enum {
    ESCAPE = 15, /* A value that linbits follow. */
    UNITY_GAIN = 210,
};

/* Each code's length must be known before the next can be looked up, so that chain sets the speed.
 * To keep the load of the stream out of it, a step takes its index from `ahead`, which the step
 * before it left. A step uses at most 47 of 57 bits, so enough remain for any index. */
typedef struct code_reader {
    onda_mp3_bits bits;
    uint64_t ahead;
} code_reader;

TEMPLATE unsigned look_up(const uint16_t *entries, unsigned index_bits, uint64_t ahead,
                          uint64_t word)
{
    unsigned entry = entries[ahead >> (64 - index_bits)];
    if (__builtin_expect(entry >= ONDA_MP3_LINK, 0)) {
        unsigned width = entry % (1 << ONDA_MP3_LINK_SHIFT);
        entries += (entry - ONDA_MP3_LINK) >> ONDA_MP3_LINK_SHIFT;
        entry = entries[word << index_bits >> (64 - width)];
    }
    return entry;
}

TEMPLATE void advance(code_reader *reader, uint64_t word, unsigned length)
{
    reader->ahead = word << length;
    reader->bits.position += length;
}

TEMPLATE void read_pair(code_reader *reader, const uint16_t *entries, unsigned index_bits,
                        float *values)
{
    uint64_t word = onda_mp3_peek_bits(&reader->bits);
    unsigned entry = look_up(entries, index_bits, reader->ahead, word);
    unsigned length = entry & ONDA_MP3_LENGTH_MASK;
    size_t row = (entry >> ONDA_MP3_VALUE_SHIFT) * 4 + (word >> (64 - length) & 3);
    memcpy(values, &onda_mp3_pairs[2 * row], 2 * sizeof(float));
    advance(reader, word, length);
}

/* `word` begins with the value's `extra` linbits, and then has its sign. */
TEMPLATE void put_large_value(float *to, unsigned value, unsigned extra, uint64_t word)
{
    value += onda_mp3_shift_out(&word, extra);
    float power = __builtin_expect(value < ONDA_MP3_POWERS, 1) ? onda_mp3_powers[value]
                                                               : (float)(value * cbrt(value));
    uint32_t bits;
    memcpy(&bits, &power, sizeof bits);
    bits |= (uint32_t)(word >> 63) << 31;
    memcpy(to, &bits, sizeof bits);
}

/* Escapes are common and irregular where these tables are used, so this does not branch on them. */
TEMPLATE void read_large_pair(code_reader *reader, const uint16_t *entries, unsigned index_bits,
                              unsigned linbits, float *values)
{
    uint64_t word = onda_mp3_peek_bits(&reader->bits);
    unsigned entry = look_up(entries, index_bits, reader->ahead, word);
    unsigned x = entry >> (ONDA_MP3_VALUE_SHIFT + 4);
    unsigned y = entry >> ONDA_MP3_VALUE_SHIFT & 15;
    unsigned x_extra = linbits & -(unsigned)(x == ESCAPE);
    unsigned y_extra = linbits & -(unsigned)(y == ESCAPE);
    unsigned x_start = entry & ONDA_MP3_LENGTH_MASK;
    unsigned y_start = x_start + (x > 0) + x_extra;
    put_large_value(&values[0], x, x_extra, word << x_start);
    put_large_value(&values[1], y, y_extra, word << y_start);
    advance(reader, word, y_start + ((y > 0) + y_extra));
}

TEMPLATE void read_region(code_reader *reader, onda_mp3_pair_table table, float *values,
                          const float *end)
{
    const uint16_t *entries = &onda_mp3_pair_entries[table.start];
    if (table.index_bits == 0) {
        for (; values < end; values += LANES) {
            store(values, splat(0));
        }
    } else if (table.linbits == 0) {
        for (; values < end; values += 2) {
            read_pair(reader, entries, table.index_bits, values);
        }
    } else {
        for (; values < end; values += 2) {
            read_large_pair(reader, entries, table.index_bits, table.linbits, values);
        }
    }
}

/* Returns the line after the last quadruple. One that runs past the end is only stuffing. */
TEMPLATE size_t read_quads(code_reader *reader, unsigned table, size_t end, float *values,
                           size_t line)
{
    const uint16_t *entries = &onda_mp3_quad_entries[table << ONDA_MP3_QUAD_BITS];
    for (; line + 4 <= ONDA_MP3_LINES; line += 4) {
        unsigned entry = entries[reader->ahead >> (64 - ONDA_MP3_QUAD_BITS)];
        advance(reader, onda_mp3_peek_bits(&reader->bits), entry & ONDA_MP3_LENGTH_MASK);
        if (reader->bits.position > end) {
            break;
        }
        memcpy(&values[line], &onda_mp3_quads[(entry >> ONDA_MP3_VALUE_SHIFT) * 4],
               4 * sizeof(float));
    }
    return line;
}

/* Each band's last vector spills into the next band, which then overwrites it. */
static void scale_long_bands(const onda_mp3_granule *granule, const float *values, float *spectrum)
{
    static const uint8_t pretab[2][22] = {{0}, {[11] = 1, 1, 1, 1, 2, 2, 3, 3, 3, 2}};
    const uint8_t *boosts = pretab[granule->preflag];
    const uint16_t *starts = granule->bands->starts;
    size_t count = granule->bands->long_count;
    int global = (int)granule->global_gain - UNITY_GAIN;
    unsigned shift = 1 + granule->scalefac_scale;
    for (size_t band = 0; band < count; band++) {
        int steps = (granule->scale_factors[band] + boosts[band]) << shift;
        vec gain = splat(onda_mp3_quarter_power(global - steps));
        for (size_t line = starts[band], end = starts[band + 1]; line < end; line += LANES) {
            store(spectrum + line, load(values + line) * gain);
        }
    }
}

/* The stream has a band's windows one after another, and the transform takes them interleaved.
 * Returns the end of the last band that has any of the first `lines`. */
static size_t scale_short_bands(const onda_mp3_granule *granule, const float *values, size_t lines,
                                float *spectrum)
{
    const uint16_t *starts = granule->bands->starts;
    size_t band = granule->bands->long_count;
    for (; starts[band] < lines; band += ONDA_MP3_WINDOWS) {
        float gains[ONDA_MP3_WINDOWS];
        for (size_t window = 0; window < ONDA_MP3_WINDOWS; window++) {
            int steps = granule->scale_factors[band + window] << (1 + granule->scalefac_scale);
            steps += 8 * (int)granule->subblock_gain[window];
            gains[window] = onda_mp3_quarter_power((int)granule->global_gain - UNITY_GAIN - steps);
        }
        size_t start = starts[band];
        size_t width = starts[band + 1] - start;
        for (size_t i = 0; i < width; i++) {
            UNROLLED_FOR (size_t window = 0; window < ONDA_MP3_WINDOWS; window++) {
                spectrum[start + ONDA_MP3_WINDOWS * i + window] =
                    values[start + window * width + i] * gains[window];
            }
        }
    }
    return starts[band];
}

static void clear_from(float *spectrum, size_t line)
{
    memset(spectrum + line, 0, (ONDA_MP3_LINES + ONDA_MP3_SPARE_LINES - line) * sizeof(float));
}

static bool decode(onda_mp3_granule *granule, onda_mp3_bits bits, size_t end, float *spectrum)
{
    _Alignas(vec) float values[ONDA_MP3_LINES + ONDA_MP3_SPARE_LINES];
    code_reader reader = {bits, onda_mp3_peek_bits(&bits)};
    size_t line = 0;
    for (int region = 0; region < 3; region++) {
        read_region(&reader, onda_mp3_pair_tables[granule->tables[region]], values + line,
                    values + granule->region_ends[region]);
        line = granule->region_ends[region];
    }
    if (reader.bits.position > end) {
        return false;
    }
    granule->lines = read_quads(&reader, granule->count1_table, end, values, line);
    clear_from(values, granule->lines);
    scale_long_bands(granule, values, spectrum);
    if (granule->block_type == ONDA_MP3_SHORT_BLOCK) {
        granule->lines = scale_short_bands(granule, values, granule->lines, spectrum);
        clear_from(spectrum, granule->lines);
    }
    return true;
}

static void undo_mid_side(float *left, float *right, size_t lines)
{
    for (size_t line = 0; line < lines; line += LANES) {
        vec mid = load(left + line);
        vec side = load(right + line);
        store(left + line, (mid + side) * (float)M_SQRT1_2);
        store(right + line, (mid - side) * (float)M_SQRT1_2);
    }
}

const onda_mp3_spectrum_kernel OWN_KERNEL(mp3_spectrum) = {decode, undo_mid_side};
