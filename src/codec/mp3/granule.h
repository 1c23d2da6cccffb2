/* What describes one channel of one granule: its side information and its scale factors. */
#ifndef ONDA_CODEC_MP3_GRANULE_H
#define ONDA_CODEC_MP3_GRANULE_H

#include "codec/mp3/bits.h"
#include "codec/mp3/header.h"

enum {
    ONDA_MP3_LINES = 576, /* A granule has this many spectral lines, and as many samples. */
    ONDA_MP3_SUBBANDS = 32,
    ONDA_MP3_SLOTS = 18, /* The lines, or the samples, of one sub-band. */
    ONDA_MP3_WINDOWS = 3,
    ONDA_MP3_MAX_BANDS = 39,
    ONDA_MP3_SHORT_BLOCK = 2,
};

/* The scale factor bands in the order of the stream: the long ones, and then each short band once
 * for each window. */
typedef struct onda_mp3_bands {
    size_t count;
    size_t long_count;
    uint16_t starts[ONDA_MP3_MAX_BANDS + 1];
} onda_mp3_bands;

/* The three kinds of bands at one sample rate. */
typedef struct onda_mp3_band_set {
    onda_mp3_bands long_blocks;
    onda_mp3_bands short_blocks;
    onda_mp3_bands mixed_blocks;
} onda_mp3_band_set;

/* The members with the standard's names have the standard's meanings. */
typedef struct onda_mp3_granule {
    const onda_mp3_bands *bands;
    unsigned part2_3_length;
    unsigned global_gain;
    unsigned scalefac_compress;
    unsigned scfsi;
    unsigned block_type;
    bool is_mixed;
    bool preflag;
    unsigned scalefac_scale;
    unsigned count1_table;
    unsigned tables[3];
    unsigned region_ends[3]; /* In lines. The last is the end of the big values. */
    unsigned subblock_gain[ONDA_MP3_WINDOWS];

    uint8_t scale_factors[ONDA_MP3_MAX_BANDS];
    size_t lines; /* Set with the spectrum: all lines from this one on are zero. */
} onda_mp3_granule;

void onda_mp3_make_bands(onda_mp3_band_set *set, int rate_index);

/* Fills in [granule][channel]. Returns false if a value is impossible. */
bool onda_mp3_read_side_info(const onda_mpeg_header *header, const uint8_t *side_info,
                             const onda_mp3_band_set *set, onda_mp3_granule granules[2][2]);

/* For MPEG-1. `first` is the same channel of the frame's first granule, or NULL if this is it. */
void onda_mp3_read_scale_factors(onda_mp3_granule *granule, const onda_mp3_granule *first,
                                 onda_mp3_bits *bits);
/* For the lower sample rates. `has_positions` is set for the right channel of intensity stereo. */
void onda_mp3_read_lsf_scale_factors(onda_mp3_granule *granule, bool has_positions,
                                     onda_mp3_bits *bits);

/* 2 to the power n / 4, for n from -500 to 500. */
static inline float onda_mp3_quarter_power(int n)
{
    static const uint32_t roots[] = {0x3f800000, 0x3f9837f0, 0x3fb504f3, 0x3fd744fd};
    uint32_t bits = roots[(uint32_t)n % 4] + ((uint32_t)n / 4 << 23);
    float power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

#endif
