#define ONDA_REAL_BITS 32
#include "codec/mp3/spectrum.h"

#include "codec/mp3/tables.h"
#include "dsp/kernels/simd.h"

#include <math.h>

typedef int32_t integers __attribute__((vector_size(ONDA_VECTOR_BYTES)));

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

/* With no escapes, the bit above an entry's length is 0, so a shift by the length needs no mask. */
TEMPLATE void read_small_pairs(code_reader *reader, onda_mp3_pair_table table, float *values,
                               const float *end)
{
    const uint16_t *entries = &onda_mp3_pair_entries[table.start];
    for (; values < end; values += 2) {
        uint64_t word = onda_mp3_peek_bits(&reader->bits);
        size_t entry = look_up(entries, table.index_bits, reader->ahead, word);
        size_t row = (entry >> (ONDA_MP3_PAIR_SHIFT - 2)) + (word >> (-entry & 63) & 3);
        memcpy(values, &onda_mp3_pairs[2 * row], 2 * sizeof(float));
        advance(reader, word, entry & 63);
    }
}

/* x to the power 4/3 is (x r)^2, where r is x to the power -1/3. A third of a float's bits gives r
 * to within 4 %. With e = 1 - x r^3, the series of (1 - e)^(-1/3) improves r, and the series of
 * (1 - e)^(-2/3) then corrects the result, to the last bits of a float. */
TEMPLATE vec to_four_thirds(vec x)
{
    const int32_t bias = 0x54a2fa8c; /* About 4/3 of the bits of 1.0. */
    vec third = __builtin_convertvector((integers)x, vec) * (1.0F / 3);
    vec r = (vec)(bias - __builtin_convertvector(third, integers));
    vec e = 1 - x * r * (r * r);
    r += r * e * (1.0F / 3 + 2.0F / 9 * e);
    vec root = x * r;
    e = 1 - root * (r * r);
    vec power = root * root;
    return power + power * e * (2.0F / 3 + 5.0F / 9 * e);
}

/* Completes the value whose linbits and sign are the low bits of `tails`, and removes those. */
TEMPLATE vec take_value(integers values, integers *tails, int linbits)
{
    integers is_escape = values == ESCAPE;
    integers is_zero = values == 0;
    integers signs = -(*tails & 1) & INT32_MIN;
    integers rest = *tails >> 1;
    values += is_escape & (rest ^ rest >> linbits << linbits);
    *tails =
        (is_zero & *tails) | (~is_zero & ((is_escape & rest >> linbits) | (~is_escape & rest)));
    return (vec)((integers)to_four_thirds(__builtin_convertvector(values, vec)) | signs);
}

/* Escapes are common and irregular where these tables are used. So the serial loop only finds each
 * pair's entry and its last 32 bits, and vectors then make the values without a branch. */
TEMPLATE void read_large_pairs(code_reader *reader, onda_mp3_pair_table table, float *values,
                               size_t count)
{
    const uint16_t *entries = &onda_mp3_pair_entries[table.start];
    _Alignas(vec) uint32_t found[ONDA_MP3_LINES / 2 + LANES];
    _Alignas(vec) uint32_t tails[ONDA_MP3_LINES / 2 + LANES];
    for (size_t i = 0; i < count; i++) {
        uint64_t word = onda_mp3_peek_bits(&reader->bits);
        unsigned entry = look_up(entries, ONDA_MP3_ROOT_BITS, reader->ahead, word);
        unsigned length =
            (entry & ONDA_MP3_LENGTH_MASK) + (entry >> ONDA_MP3_ESCAPES_SHIFT & 3) * table.linbits;
        found[i] = entry;
        tails[i] = (uint32_t)(word >> (-length & 63));
        advance(reader, word, length);
    }
    store(found + count, splat(0));
    store(tails + count, splat(0));
    for (size_t i = 0; i < count; i += LANES) {
        integers pairs = (integers)load(found + i) >> ONDA_MP3_PAIR_SHIFT;
        integers bits = (integers)load(tails + i);
        vec y = take_value(pairs & 15, &bits, table.linbits);
        vec x = take_value(pairs >> 4, &bits, table.linbits);
        store(values + 2 * i, SHUFFLE(x, y, INTERLEAVE_LOW));
        store(values + 2 * i + LANES, SHUFFLE(x, y, INTERLEAVE_HIGH));
    }
}

TEMPLATE void read_region(code_reader *reader, onda_mp3_pair_table table, float *values,
                          const float *end)
{
    if (table.index_bits == 0) {
        for (; values < end; values += LANES) {
            store(values, splat(0));
        }
    } else if (table.linbits == 0) {
        read_small_pairs(reader, table, values, end);
    } else if (values < end) {
        read_large_pairs(reader, table, values, (size_t)(end - values) / 2);
    }
}

/* Returns the line after the last quadruple. One that runs past the end is only stuffing. */
TEMPLATE size_t read_quads(code_reader *reader, unsigned table, size_t end, float *values,
                           size_t line)
{
    const uint16_t *entries = &onda_mp3_quad_entries[table << ONDA_MP3_QUAD_BITS];
    for (; line + 4 <= ONDA_MP3_LINES; line += 4) {
        unsigned entry = entries[reader->ahead >> (64 - ONDA_MP3_QUAD_BITS)];
        advance(reader, onda_mp3_peek_bits(&reader->bits), entry & 63);
        if (reader->bits.position > end) {
            break;
        }
        memcpy(&values[line], &onda_mp3_quads[(entry >> ONDA_MP3_QUAD_SHIFT) * 4],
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
    _Alignas(vec) float values[ONDA_MP3_LINES + 2 * ONDA_MP3_SPARE_LINES];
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
