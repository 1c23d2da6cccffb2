/* Turns a granule's Huffman codes into its spectrum. */
#ifndef ONDA_CODEC_MP3_SPECTRUM_H
#define ONDA_CODEC_MP3_SPECTRUM_H

#include "codec/mp3/granule.h"
#include "dsp/own_kernel.h"

/* Decoding may write this many floats beyond a spectrum. */
#define ONDA_MP3_SPARE_LINES 16
/* Decoding a damaged granule may read this many bytes beyond its end: the most scale factors, 288
 * pairs of 47 bits, and one load. */
#define ONDA_MP3_SPARE_BYTES (24 + 288 * 47 / 8 + 16)

typedef struct onda_mp3_spectrum_kernel {
    /* Decodes the codes from `bits` up to the bit `end`, requantizes them, interleaves the windows
     * of short blocks, and sets the granule's `lines`. Returns false, with the spectrum unwritten,
     * if the big values run past the end. */
    bool (*decode)(onda_mp3_granule *granule, onda_mp3_bits bits, size_t end, float *spectrum);
    /* Turns the first `lines` of mid and side into left and right. It may turn more. */
    void (*undo_mid_side)(float *left, float *right, size_t lines);
} onda_mp3_spectrum_kernel;

ONDA_DECLARE_KERNEL(mp3_spectrum)

#endif
