/* The constant tables of Layer III. scripts/mp3_tables.py generates them. */
#ifndef ONDA_CODEC_MP3_TABLES_H
#define ONDA_CODEC_MP3_TABLES_H

#include <stdint.h>

#pragma GCC visibility push(hidden) /* This spares the kernels a load of each table's address. */

/* A Huffman table is indexed by the next bits of the stream. An entry's low bits are the length of
 * the code and its signs. Above those, a pair has its number of escapes (values of 15 that linbits
 * follow) and then 16 x + y; a quadruple has its row in onda_mp3_quads.
 *
 * For a code that is longer than the index, the entry is a link instead. It has the width of a
 * subtable's index in its low bits, and the subtable's offset above them. */
enum {
    ONDA_MP3_ESCAPES_SHIFT = 5,
    ONDA_MP3_LENGTH_MASK = (1 << ONDA_MP3_ESCAPES_SHIFT) - 1,
    ONDA_MP3_PAIR_SHIFT = 7,
    ONDA_MP3_QUAD_SHIFT = 6,
    ONDA_MP3_LINK = 0x8000,
    ONDA_MP3_LINK_SHIFT = 4,
    ONDA_MP3_ROOT_BITS = 10, /* The widest index, which all tables with linbits have. */
    ONDA_MP3_QUAD_BITS = 10, /* The width of a count1 table's index. */
};

typedef struct onda_mp3_pair_table {
    uint16_t start;     /* In onda_mp3_pair_entries. */
    uint8_t index_bits; /* 0 for a table with no codes. */
    uint8_t linbits;
} onda_mp3_pair_table;

extern const onda_mp3_pair_table onda_mp3_pair_tables[32];
extern const uint16_t onda_mp3_pair_entries[];
/* [16 x + y][the last two bits of the code and its signs][2]: x and y, signed, to the power 4/3. */
extern const float onda_mp3_pairs[256 * 4 * 2];
/* count1 tables A and B. */
extern const uint16_t onda_mp3_quad_entries[2 << ONDA_MP3_QUAD_BITS];
extern const float onda_mp3_quads[81 * 4];

/* cs and ca of each butterfly of the alias reduction. */
extern const float onda_mp3_alias[8 * 2];
/* cos(i pi / 72). */
extern const float onda_mp3_cosines[144];
/* The window of each block type. That of short blocks is zeros. */
extern const float onda_mp3_block_windows[4 * 36];
/* At n / 2 + k, the factor 1 / (2 cos((2 k + 1) pi / 2 n)) of a DCT of n points. */
extern const float onda_mp3_secants[32];
/* [j][age][2]: the synthesis window for output samples j and 32 - j, or for 0 and 16. */
extern const float onda_mp3_taps[16 * 16 * 2];

#pragma GCC visibility pop

#endif
