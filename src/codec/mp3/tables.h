/* The constant tables of Layer III. scripts/mp3_tables.py generates them. */
#ifndef ONDA_CODEC_MP3_TABLES_H
#define ONDA_CODEC_MP3_TABLES_H

#include <stdint.h>

#pragma GCC visibility push(hidden) /* This spares the kernels a load of each table's address. */

/* A Huffman table is indexed by the next bits of the stream. An entry has a length in its low bits
 * and a value above them. For a code that is longer than the index, the entry is a link instead: it
 * has the width of a subtable's index in its low bits, and the subtable's offset above them. */
enum {
    ONDA_MP3_VALUE_SHIFT = 6,
    ONDA_MP3_LENGTH_MASK = (1 << ONDA_MP3_VALUE_SHIFT) - 1,
    ONDA_MP3_LINK = 0x8000,
    ONDA_MP3_LINK_SHIFT = 4,
    ONDA_MP3_QUAD_BITS = 10,
    ONDA_MP3_POWERS = 1024,
};

typedef struct onda_mp3_pair_table {
    uint16_t start;     /* In onda_mp3_pair_entries. */
    uint8_t index_bits; /* 0 for a table with no codes. */
    uint8_t linbits;
} onda_mp3_pair_table;

extern const onda_mp3_pair_table onda_mp3_pair_tables[32];
/* The value is 16 x + y. The length includes the sign bits, unless the table has linbits. */
extern const uint16_t onda_mp3_pair_entries[];
/* [16 x + y][the last two bits of the code and its signs][2]: x and y, signed, to the power 4/3. */
extern const float onda_mp3_pairs[256 * 4 * 2];
/* For count1 tables A and B. The length includes the signs; the value is a row of the quads. */
extern const uint16_t onda_mp3_quad_entries[2 << ONDA_MP3_QUAD_BITS];
extern const float onda_mp3_quads[81 * 4];
/* i to the power 4/3. */
extern const float onda_mp3_powers[ONDA_MP3_POWERS];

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
