/* Builds valid Layer III streams of random content. They use what no encoder at hand writes:
 * intensity stereo, mixed blocks, and every code of every Huffman table. The builder leans on the
 * decoder's tables and parser, so another decoder must judge what the streams decode to. */
#ifndef TESTS_CODEC_MP3_BUILDER_H
#define TESTS_CODEC_MP3_BUILDER_H

#include "base/size.h"
#include "codec/mp3/granule.h"
#include "codec/mp3/packet.h"
#include "codec/mp3/tables.h"

#include <math.h>

enum {
    BUILT_FRAMES = 12,
    MAX_BUILT_BYTES = BUILT_FRAMES * 1441,
    MAX_PART_BITS = 4095,
    MAX_FACTOR_BITS = 180,
    MAX_PAIR_BITS = 47,
    MAX_ZERO_PAIR_BITS = 4,
};

typedef struct bit_writer {
    uint8_t *bytes; /* They begin as zeros. */
    size_t position;
} bit_writer;

typedef struct mp3_builder {
    uint64_t seed;
    int rate;
    int channels;
    onda_mpeg_header headers[BUILT_FRAMES];
    uint8_t side_info[BUILT_FRAMES][ONDA_MP3_MAX_SIDE_BYTES + 8];
    uint8_t main_data[MAX_BUILT_BYTES + 64];
    size_t main_bytes; /* The space for main data in the frames so far. */
    size_t used_bytes;
    uint8_t bytes[MAX_BUILT_BYTES];
    size_t size;
} mp3_builder;

/* A random number below the limit, from Knuth's linear congruential generator. */
static unsigned pick(mp3_builder *b, size_t limit)
{
    b->seed = b->seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)((b->seed >> 33) % limit);
}

static void put_bits(bit_writer *out, unsigned value, unsigned count)
{
    for (; count-- > 0; out->position++) {
        out->bytes[out->position / 8] |= (uint8_t)((value >> count & 1) << (7 - out->position % 8));
    }
}

/* Writes a pair that is chosen by a random path through the lookup table. The paths to long codes
 * are few, so a link is taken more often than chance would have it. */
static void put_pair(mp3_builder *b, bit_writer *out, onda_mp3_pair_table table, bool is_zero)
{
    const uint16_t *entries = &onda_mp3_pair_entries[table.start];
    unsigned width = table.index_bits;
    unsigned code = pick(b, 1U << width);
    for (unsigned tries = pick(b, 2) ? 50 : 0; tries > 0 && entries[code] < ONDA_MP3_LINK;
         tries--) {
        code = pick(b, 1U << width) >> pick(b, width);
    }
    while (is_zero && entries[code] >> ONDA_MP3_PAIR_SHIFT != 0) {
        code = pick(b, 1U << width);
    }
    unsigned entry = entries[code];
    if (entry >= ONDA_MP3_LINK) {
        unsigned more = entry % (1 << ONDA_MP3_LINK_SHIFT);
        unsigned tail = pick(b, 1U << more);
        entry = entries[((entry - ONDA_MP3_LINK) >> ONDA_MP3_LINK_SHIFT) + tail];
        code = code << more | tail;
        width += more;
    }
    unsigned values[] = {entry >> ONDA_MP3_PAIR_SHIFT >> 4, entry >> ONDA_MP3_PAIR_SHIFT & 15};
    unsigned length = (entry & ONDA_MP3_LENGTH_MASK) - (values[0] > 0) - (values[1] > 0);
    put_bits(out, code >> (width - length), length);
    for (int i = 0; i < 2; i++) {
        put_bits(out, pick(b, 1 << 14), (values[i] == 15 ? table.linbits : 0U) + (values[i] > 0));
    }
}

/* With `needs_sound` the first quad is the code of all zero bits, whose values are not zero. */
static void put_codes(mp3_builder *b, bit_writer *out, const onda_mp3_granule *granule, size_t end,
                      size_t max_lines, bool needs_sound)
{
    size_t line = 0;
    for (int region = 0; region < 3; region++) {
        onda_mp3_pair_table table = onda_mp3_pair_tables[granule->tables[region]];
        for (; line < granule->region_ends[region]; line += 2) {
            size_t reserved = (granule->region_ends[2] - line) / 2 * MAX_ZERO_PAIR_BITS;
            if (table.index_bits > 0) {
                put_pair(b, out, table, out->position + MAX_PAIR_BITS + reserved > end);
            }
        }
    }
    size_t last = line + pick(b, pick(b, 2) ? 40 : 2 * ONDA_MP3_LINES);
    last = onda_min(last + (needs_sound ? 4 : 0), max_lines);
    for (; line + 4 <= last && out->position + ONDA_MP3_QUAD_BITS <= end; line += 4) {
        unsigned index = needs_sound ? 0 : pick(b, 1 << ONDA_MP3_QUAD_BITS);
        needs_sound = false;
        unsigned entry = onda_mp3_quad_entries[granule->count1_table << ONDA_MP3_QUAD_BITS | index];
        unsigned length = entry & ONDA_MP3_LENGTH_MASK;
        put_bits(out, index >> (ONDA_MP3_QUAD_BITS - length), length);
    }
}

static bool has_positions(const onda_mpeg_header *header, int channel)
{
    return channel == 1 && (header->bits & 0xd0) == 0x50;
}

/* mpg123 treats the top band of a short block as intensity stereo even if the right channel has
 * sound there, against the standard. So that channel ends below the band, at any rate. */
static size_t max_lines_of(const onda_mpeg_header *header, int channel, unsigned block_type)
{
    bool is_limited = has_positions(header, channel) && block_type == ONDA_MP3_SHORT_BLOCK;
    return is_limited ? 378 : ONDA_MP3_LINES;
}

/* `block` is twice the block type, plus 1 if it is mixed. The part's length is left at 0. */
static void put_granule_info(mp3_builder *b, bit_writer *out, const onda_mpeg_header *header,
                             int channel, unsigned block, size_t part_bits)
{
    bool is_mpeg_1 = onda_mpeg_is_version_1(header);
    unsigned tables[3];
    unsigned linbits = 0;
    for (int i = 0; i < 3; i++) {
        tables[i] = pick(b, 32);
        tables[i] = tables[i] == 4 || tables[i] == 14 ? 0 : tables[i];
        linbits = (unsigned)onda_max(linbits, onda_mp3_pair_tables[tables[i]].linbits);
    }
    size_t pairs = max_lines_of(header, channel, block / 2) / 2;
    pairs = has_positions(header, channel) ? (pairs - 2) / (1 + pick(b, 8)) : pairs;
    put_bits(out, 0, 12);
    put_bits(out, pick(b, 1 + onda_min(pairs, (part_bits - MAX_FACTOR_BITS) / MAX_ZERO_PAIR_BITS)),
             9);
    /* This gain keeps the largest value that the tables allow near 1/16 of full scale. */
    put_bits(out, 194 - (unsigned)(16 * log2(15 + (1 << linbits)) / 3) - pick(b, 4), 8);
    /* MPEG-1 has no intensity position above 7, so it must not get factors of four bits. */
    put_bits(out, pick(b, is_mpeg_1 ? (has_positions(header, channel) ? 14 : 16) : 512),
             is_mpeg_1 ? 4 : 9);
    put_bits(out, block ? 8 | block : 0, block ? 4 : 1);
    for (int i = 0; i < (block ? 2 : 3); i++) {
        put_bits(out, tables[i], 5);
    }
    unsigned region0_count = pick(b, 16);
    unsigned regions = region0_count << 3 | pick(b, onda_min(8, 21 - region0_count));
    put_bits(out, block ? pick(b, 512) : regions, block ? 9 : 7);
    put_bits(out, pick(b, 8), is_mpeg_1 ? 3 : 2);
}

/* MPEG-2.5 has no standard to define its mixed blocks. In those of MPEG-2, mpg123 takes the
 * intensity positions from the wrong bands. */
static bool may_mix_blocks(const onda_mpeg_header *header)
{
    return onda_mpeg_is_version_1(header) || (header->rate >= 16000 && !has_positions(header, 1));
}

static unsigned pick_block(mp3_builder *b, const onda_mpeg_header *header)
{
    static const uint8_t blocks[] = {0, 0, 0, 2, 4, 4, 6, 3, 5, 5, 7};
    return blocks[pick(b, may_mix_blocks(header) ? sizeof blocks : 7)];
}

/* Sets `lengths` to where each part's length goes, and returns the bits that each part may use. */
static size_t put_side_info(mp3_builder *b, size_t frame, size_t borrowed, bit_writer lengths[2][2])
{
    const onda_mpeg_header *header = &b->headers[frame];
    bool is_mpeg_1 = onda_mpeg_is_version_1(header);
    size_t bytes = borrowed + header->bytes - onda_mp3_min_frame_bytes(header);
    size_t part_bits = onda_min(8 * bytes / (size_t)(header->channels << is_mpeg_1), MAX_PART_BITS);
    int channels = header->channels == 1 ? 1 : 2;
    unsigned blocks[2][2];
    for (int g = 0; g < 2; g++) {
        blocks[g][0] = pick_block(b, header);
        blocks[g][1] = (header->bits & 0xc0) == 0x40 ? blocks[g][0] : pick_block(b, header);
    }
    bit_writer out = {b->side_info[frame], 0};
    put_bits(&out, (unsigned)borrowed, is_mpeg_1 ? 9 : 8);
    put_bits(&out, 0, (unsigned)(is_mpeg_1 ? 7 - 2 * header->channels : header->channels));
    for (int c = 0; is_mpeg_1 && c < channels; c++) {
        put_bits(&out, blocks[0][c] / 2 != 2 && blocks[1][c] / 2 != 2 ? pick(b, 16) : 0, 4);
    }
    for (int g = 0; g <= is_mpeg_1; g++) {
        for (int c = 0; c < channels; c++) {
            lengths[g][c] = out;
            put_granule_info(b, &out, header, c, blocks[g][c], part_bits);
        }
    }
    return part_bits;
}

static void read_scale_factors(const onda_mpeg_header *header, onda_mp3_granule granules[2][2],
                               int g, int c, onda_mp3_bits *bits)
{
    if (onda_mpeg_is_version_1(header)) {
        onda_mp3_read_scale_factors(&granules[g][c], g ? &granules[0][c] : NULL, bits);
    } else {
        onda_mp3_read_lsf_scale_factors(&granules[g][c], has_positions(header, c), bits);
    }
}

/* The factors are random bits, and the decoder's parser says how many. */
static void put_factors(mp3_builder *b, bit_writer *out, const onda_mpeg_header *header,
                        onda_mp3_granule granules[2][2], int g, int c)
{
    static const uint8_t zeros[64] = {0};
    onda_mp3_bits bits = {zeros, 0};
    read_scale_factors(header, granules, g, c, &bits);
    for (size_t i = 0; i < bits.position; i++) {
        put_bits(out, pick(b, 3) == 0, 1);
    }
}

static void build_frame(mp3_builder *b, size_t frame)
{
    onda_mpeg_header *header = &b->headers[frame];
    uint32_t bits = onda_mpeg_make_header(b->rate, b->channels, 9 + (int)pick(b, 6)).bits;
    bits ^= pick(b, 2) * ONDA_MPEG_NO_CRC | pick(b, 2) * (b->rate > 8000) * ONDA_MPEG_PADDED;
    if (b->channels == 2) {
        static const uint8_t modes[] = {0x00, 0x80, 0x40, 0x50, 0x60, 0x70};
        bits = (bits & ~0xf0U) | modes[pick(b, sizeof modes)];
    }
    uint8_t bytes[ONDA_MPEG_HEADER_BYTES] = {0};
    put_bits(&(bit_writer){bytes, 0}, bits, 32);
    onda_mpeg_parse_header((onda_cursor){.bytes = bytes, .left = sizeof bytes}, header);

    bool is_mpeg_1 = onda_mpeg_is_version_1(header);
    size_t borrowed = onda_min(b->main_bytes - b->used_bytes, pick(b, is_mpeg_1 ? 512 : 256));
    bit_writer lengths[2][2];
    size_t part_bits = put_side_info(b, frame, borrowed, lengths);
    onda_mp3_band_set bands;
    onda_mp3_granule granules[2][2];
    onda_mp3_make_bands(&bands, header->rate_index);
    onda_mp3_read_side_info(header, b->side_info[frame], &bands, granules);
    bit_writer out = {b->main_data, 8 * (b->main_bytes - borrowed)};
    for (int g = 0; g <= is_mpeg_1; g++) {
        for (int c = 0; c < header->channels; c++) {
            size_t start = out.position;
            put_factors(b, &out, header, granules, g, c);
            /* mpg123 leaves the first band out of intensity stereo if the right channel is silent.
             */
            put_codes(b, &out, &granules[g][c], start + part_bits,
                      max_lines_of(header, c, granules[g][c].block_type), has_positions(header, c));
            put_bits(&lengths[g][c], (unsigned)(out.position - start), 12);
        }
    }
    b->used_bytes = (out.position + 7) / 8;
    b->main_bytes += header->bytes - onda_mp3_min_frame_bytes(header);
}

/* Fills in `bytes`, `size`, `rate` and `channels`. */
static void build_mp3(mp3_builder *b, uint64_t seed)
{
    static const int rates[] = {44100, 48000, 32000, 22050, 24000, 16000, 11025, 12000, 8000};
    memset(b, 0, sizeof *b);
    b->seed = seed;
    b->rate = rates[seed % ONDA_COUNT(rates)];
    b->channels = pick(b, 4) ? 2 : 1;
    for (size_t i = 0; i < BUILT_FRAMES; i++) {
        build_frame(b, i);
    }
    const uint8_t *main_data = b->main_data;
    for (size_t i = 0; i < BUILT_FRAMES; i++) {
        const onda_mpeg_header *header = &b->headers[i];
        uint8_t *frame = b->bytes + b->size;
        size_t start = onda_mp3_min_frame_bytes(header);
        bit_writer out = {frame, 0};
        put_bits(&out, header->bits, 32);
        memcpy(frame + start - header->side_bytes, b->side_info[i], header->side_bytes);
        put_bits(&out, onda_mp3_frame_crc(header, frame), header->bits & ONDA_MPEG_NO_CRC ? 0 : 16);
        memcpy(frame + start, main_data, header->bytes - start);
        main_data += header->bytes - start;
        b->size += header->bytes;
    }
}

#endif
