#include "codec/mp3/granule.h"

#include "base/size.h"

enum {
    LONG_BANDS = 22,
    SHORT_BANDS = 13,
    FIRST_MIXED_SHORT_BAND = 3,
    GROUPS = 4,
};

/* The widths of the bands, but for the last, which takes the remaining lines. */
static const struct {
    uint8_t long_bands[LONG_BANDS - 1];
    uint8_t short_bands[SHORT_BANDS - 1];
} widths[] = {
    {{4, 4, 4, 4, 4, 4, 6, 6, 8, 8, 10, 12, 16, 20, 24, 28, 34, 42, 50, 54, 76},
     {4, 4, 4, 4, 6, 8, 10, 12, 14, 18, 22, 30}}, /* 44.1 kHz */
    {{4, 4, 4, 4, 4, 4, 6, 6, 6, 8, 10, 12, 16, 18, 22, 28, 34, 40, 46, 54, 54},
     {4, 4, 4, 4, 6, 6, 10, 12, 14, 16, 20, 26}}, /* 48 kHz */
    {{4, 4, 4, 4, 4, 4, 6, 6, 8, 10, 12, 16, 20, 24, 30, 38, 46, 56, 68, 84, 102},
     {4, 4, 4, 4, 6, 8, 12, 16, 20, 26, 34, 42}}, /* 32 kHz */
    {{6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58},
     {4, 4, 4, 6, 6, 8, 10, 14, 18, 26, 32, 42}}, /* 22.05 kHz */
    {{6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 18, 22, 26, 32, 38, 46, 54, 62, 70, 76},
     {4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 32, 44}}, /* 24 kHz */
    {{6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58},
     {4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40}}, /* 16, 11.025 and 12 kHz */
    {{12, 12, 12, 12, 12, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 76, 90, 2, 2, 2, 2},
     {8, 8, 8, 12, 16, 20, 24, 28, 36, 2, 2, 2}}, /* 8 kHz */
};

static void add_band(onda_mp3_bands *bands, unsigned width)
{
    bands->starts[bands->count + 1] = (uint16_t)(bands->starts[bands->count] + width);
    bands->count++;
}

static void make_bands(onda_mp3_bands *bands, size_t row, size_t long_count, size_t first_short)
{
    *bands = (onda_mp3_bands){.long_count = long_count};
    for (size_t i = 0; i < long_count; i++) {
        unsigned rest = ONDA_MP3_LINES - (unsigned)bands->starts[i];
        add_band(bands, i < LONG_BANDS - 1 ? widths[row].long_bands[i] : rest);
    }
    for (size_t i = first_short; i < SHORT_BANDS; i++) {
        unsigned rest = (ONDA_MP3_LINES - (unsigned)bands->starts[bands->count]) / ONDA_MP3_WINDOWS;
        for (int window = 0; window < ONDA_MP3_WINDOWS; window++) {
            add_band(bands, i < SHORT_BANDS - 1 ? widths[row].short_bands[i] : rest);
        }
    }
}

void onda_mp3_make_bands(onda_mp3_band_set *set, int rate_index)
{
    static const uint8_t rows[] = {0, 1, 2, 3, 4, 5, 5, 5, 6};
    size_t row = rows[rate_index];
    make_bands(&set->long_blocks, row, LONG_BANDS, SHORT_BANDS);
    make_bands(&set->short_blocks, row, 0, 0);
    make_bands(&set->mixed_blocks, row, rate_index < 3 ? 8 : 6, FIRST_MIXED_SHORT_BAND);
}

/* Reads the 22 bits that follow a set window_switching_flag. The regions are then fixed. */
static void read_switched_block(onda_mp3_granule *granule, const onda_mp3_band_set *set,
                                uint64_t word)
{
    granule->block_type = onda_mp3_shift_out(&word, 2);
    granule->is_mixed = onda_mp3_shift_out(&word, 1);
    granule->tables[0] = onda_mp3_shift_out(&word, 5);
    granule->tables[1] = onda_mp3_shift_out(&word, 5);
    for (int window = 0; window < ONDA_MP3_WINDOWS; window++) {
        granule->subblock_gain[window] = onda_mp3_shift_out(&word, 3);
    }
    granule->region_ends[0] = set->long_blocks.starts[8];
    granule->region_ends[1] = ONDA_MP3_LINES;
    if (granule->block_type == ONDA_MP3_SHORT_BLOCK) {
        granule->bands = granule->is_mixed ? &set->mixed_blocks : &set->short_blocks;
        granule->region_ends[0] = set->short_blocks.starts[9];
    }
}

static void read_normal_block(onda_mp3_granule *granule, uint64_t word)
{
    for (int region = 0; region < 3; region++) {
        granule->tables[region] = onda_mp3_shift_out(&word, 5);
    }
    size_t first = onda_mp3_shift_out(&word, 4) + 1;
    size_t second = first + onda_mp3_shift_out(&word, 3) + 1;
    granule->region_ends[0] = granule->bands->starts[first];
    granule->region_ends[1] = granule->bands->starts[onda_min(second, LONG_BANDS)];
}

static bool read_granule(onda_mp3_granule *granule, bool is_mpeg_1, const onda_mp3_band_set *set,
                         onda_mp3_bits *bits)
{
    *granule = (onda_mp3_granule){.bands = &set->long_blocks};
    granule->part2_3_length = onda_mp3_get_bits(bits, 12);
    unsigned big_lines = 2 * onda_mp3_get_bits(bits, 9);
    granule->global_gain = onda_mp3_get_bits(bits, 8);
    granule->scalefac_compress = onda_mp3_get_bits(bits, is_mpeg_1 ? 4 : 9);
    bool is_switched = onda_mp3_get_bits(bits, 1);
    if (is_switched) {
        read_switched_block(granule, set, onda_mp3_peek_bits(bits));
    } else {
        read_normal_block(granule, onda_mp3_peek_bits(bits));
    }
    bits->position += 22;
    granule->preflag = onda_mp3_get_bits(bits, is_mpeg_1 ? 1 : 0);
    granule->scalefac_scale = onda_mp3_get_bits(bits, 1);
    granule->count1_table = onda_mp3_get_bits(bits, 1);
    granule->region_ends[0] = (unsigned)onda_min(granule->region_ends[0], big_lines);
    granule->region_ends[1] = (unsigned)onda_min(granule->region_ends[1], big_lines);
    granule->region_ends[2] = big_lines;
    return big_lines <= ONDA_MP3_LINES && !(is_switched && granule->block_type == 0);
}

bool onda_mp3_read_side_info(const onda_mpeg_header *header, const uint8_t *side_info,
                             const onda_mp3_band_set *set, onda_mp3_granule granules[2][2])
{
    bool is_mpeg_1 = onda_mpeg_is_version_1(header);
    bool is_mono = header->channels == 1;
    /* This skips main_data_begin and the private bits. */
    onda_mp3_bits bits = {side_info, is_mpeg_1 ? (is_mono ? 14 : 12) : (is_mono ? 9 : 10)};
    unsigned scfsi[2] = {0};
    for (int c = 0; is_mpeg_1 && c < header->channels; c++) {
        scfsi[c] = onda_mp3_get_bits(&bits, GROUPS);
    }
    bool is_valid = true;
    for (int g = 0; g < header->frames / ONDA_MP3_LINES; g++) {
        for (int c = 0; c < header->channels; c++) {
            is_valid &= read_granule(&granules[g][c], is_mpeg_1, set, &bits);
            granules[g][c].scfsi = scfsi[c];
        }
    }
    return is_valid;
}

/* Reads `count` factors of `size` bits, which fill at most 57 bits together. */
static inline void read_factors(uint8_t *factors, unsigned count, unsigned size,
                                onda_mp3_bits *bits)
{
    uint64_t word = onda_mp3_peek_bits(bits);
    bits->position += count * size;
    for (unsigned i = 0; i < count; i++) {
        factors[i] = (uint8_t)onda_mp3_shift_out(&word, size);
    }
}

void onda_mp3_read_scale_factors(onda_mp3_granule *granule, const onda_mp3_granule *first,
                                 onda_mp3_bits *bits)
{
    static const uint8_t sizes[2][16] = {{0, 0, 0, 0, 3, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4},
                                         {0, 1, 2, 3, 0, 1, 2, 3, 1, 2, 3, 1, 2, 3, 2, 3}};
    static const uint8_t counts[3][GROUPS] = {{6, 5, 5, 5}, {9, 9, 9, 9}, {8, 9, 9, 9}};
    bool is_short = granule->block_type == ONDA_MP3_SHORT_BLOCK;
    unsigned shared = first && !is_short ? granule->scfsi : 0;
    for (unsigned group = 0, band = 0; group < GROUPS; group++) {
        unsigned count = counts[is_short ? 1 + granule->is_mixed : 0][group];
        if (shared & 8U >> group) {
            memcpy(granule->scale_factors + band, first->scale_factors + band, count);
        } else {
            read_factors(granule->scale_factors + band, count,
                         sizes[group / 2][granule->scalefac_compress], bits);
        }
        band += count;
    }
}

/* scalefac_compress lies in one of these ranges. Its offset in the range is a number in a mixed
 * radix, whose digits are the sizes of the four groups of factors. */
static const struct lsf_range {
    unsigned start;
    uint8_t radixes[GROUPS];
    uint8_t counts[3][GROUPS]; /* For long, short and mixed blocks. */
} lsf_ranges[] = {
    {0, {5, 5, 4, 4}, {{6, 5, 5, 5}, {9, 9, 9, 9}, {6, 9, 9, 9}}},
    {400, {5, 5, 4, 1}, {{6, 5, 7, 3}, {9, 9, 12, 6}, {6, 9, 12, 6}}},
    {500, {4, 3, 1, 1}, {{11, 10, 0, 0}, {18, 18, 0, 0}, {15, 18, 0, 0}}},
    /* These three are for intensity positions. */
    {0, {5, 6, 6, 1}, {{7, 7, 7, 0}, {12, 12, 12, 0}, {6, 15, 12, 0}}},
    {180, {4, 4, 4, 1}, {{6, 6, 6, 3}, {12, 9, 9, 6}, {6, 12, 9, 6}}},
    {244, {4, 3, 1, 1}, {{8, 8, 5, 0}, {15, 12, 9, 0}, {6, 18, 9, 0}}},
};

void onda_mp3_read_lsf_scale_factors(onda_mp3_granule *granule, bool has_positions,
                                     onda_mp3_bits *bits)
{
    unsigned number = granule->scalefac_compress >> has_positions;
    const struct lsf_range *range = &lsf_ranges[has_positions ? 5 : 2];
    while (number < range->start) {
        range--;
    }
    granule->preflag = range == &lsf_ranges[2];
    number -= range->start;
    unsigned sizes[GROUPS];
    for (int group = GROUPS - 1; group >= 0; group--) {
        sizes[group] = number % range->radixes[group];
        number /= range->radixes[group];
    }
    bool is_short = granule->block_type == ONDA_MP3_SHORT_BLOCK;
    const uint8_t *counts = range->counts[is_short ? 1 + granule->is_mixed : 0];
    for (unsigned group = 0, band = 0; group < GROUPS; group++) {
        for (unsigned i = 0; i < counts[group]; i++, band++) {
            granule->scale_factors[band] = (uint8_t)onda_mp3_get_bits(bits, sizes[group]);
        }
    }
}
