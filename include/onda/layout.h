/** @file
 * Channel layouts, and the matrix that mixes one layout into another. */
#ifndef ONDA_LAYOUT_H
#define ONDA_LAYOUT_H

#include <onda/error.h>

/** A set of speakers, with one bit for each. The channels are in the order of their bits, lowest
 * first. The value 0 means that the channels have no declared positions.
 *
 * The bits are those of WAV's channel mask, extended as in FFmpeg. Any of the 64 may be used, but a
 * bit that has no name here is mixed only into the same bit of another layout. */
typedef uint64_t onda_layout;

/** @name Speakers
 * ONDA_LOW_FREQUENCY is the LFE channel. ONDA_DOWNMIX_LEFT and ONDA_DOWNMIX_RIGHT are a stereo mix
 * that is carried beside the other channels or in place of them.
 * @{ */
/** The bit of one speaker in an onda_layout. */
#define ONDA_FRONT_LEFT (UINT64_C(1) << 0)
#define ONDA_FRONT_RIGHT (UINT64_C(1) << 1)
#define ONDA_FRONT_CENTER (UINT64_C(1) << 2)
#define ONDA_LOW_FREQUENCY (UINT64_C(1) << 3)
#define ONDA_BACK_LEFT (UINT64_C(1) << 4)
#define ONDA_BACK_RIGHT (UINT64_C(1) << 5)
#define ONDA_FRONT_LEFT_OF_CENTER (UINT64_C(1) << 6)
#define ONDA_FRONT_RIGHT_OF_CENTER (UINT64_C(1) << 7)
#define ONDA_BACK_CENTER (UINT64_C(1) << 8)
#define ONDA_SIDE_LEFT (UINT64_C(1) << 9)
#define ONDA_SIDE_RIGHT (UINT64_C(1) << 10)
#define ONDA_TOP_CENTER (UINT64_C(1) << 11)
#define ONDA_TOP_FRONT_LEFT (UINT64_C(1) << 12)
#define ONDA_TOP_FRONT_CENTER (UINT64_C(1) << 13)
#define ONDA_TOP_FRONT_RIGHT (UINT64_C(1) << 14)
#define ONDA_TOP_BACK_LEFT (UINT64_C(1) << 15)
#define ONDA_TOP_BACK_CENTER (UINT64_C(1) << 16)
#define ONDA_TOP_BACK_RIGHT (UINT64_C(1) << 17)
#define ONDA_DOWNMIX_LEFT (UINT64_C(1) << 29)
#define ONDA_DOWNMIX_RIGHT (UINT64_C(1) << 30)
#define ONDA_WIDE_LEFT (UINT64_C(1) << 31)
#define ONDA_WIDE_RIGHT (UINT64_C(1) << 32)
#define ONDA_SURROUND_DIRECT_LEFT (UINT64_C(1) << 33)
#define ONDA_SURROUND_DIRECT_RIGHT (UINT64_C(1) << 34)
#define ONDA_LOW_FREQUENCY_2 (UINT64_C(1) << 35)
#define ONDA_TOP_SIDE_LEFT (UINT64_C(1) << 36)
#define ONDA_TOP_SIDE_RIGHT (UINT64_C(1) << 37)
#define ONDA_BOTTOM_FRONT_CENTER (UINT64_C(1) << 38)
#define ONDA_BOTTOM_FRONT_LEFT (UINT64_C(1) << 39)
#define ONDA_BOTTOM_FRONT_RIGHT (UINT64_C(1) << 40)
/** @} */

/** @name Common layouts
 * The surround pair of QUAD, 5_0 and 5_1 is at the back, and that of 5_1_SIDE and 6_1 is at the
 * sides. 7_1 has both pairs.
 * @{ */
/** A value of onda_layout. */
#define ONDA_LAYOUT_MONO ONDA_FRONT_CENTER
#define ONDA_LAYOUT_STEREO (ONDA_FRONT_LEFT | ONDA_FRONT_RIGHT)
#define ONDA_LAYOUT_3_0 (ONDA_LAYOUT_STEREO | ONDA_FRONT_CENTER)
#define ONDA_LAYOUT_QUAD (ONDA_LAYOUT_STEREO | ONDA_BACK_LEFT | ONDA_BACK_RIGHT)
#define ONDA_LAYOUT_5_0 (ONDA_LAYOUT_QUAD | ONDA_FRONT_CENTER)
#define ONDA_LAYOUT_5_1 (ONDA_LAYOUT_5_0 | ONDA_LOW_FREQUENCY)
#define ONDA_LAYOUT_5_1_SIDE                                                                       \
    (ONDA_LAYOUT_3_0 | ONDA_LOW_FREQUENCY | ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT)
#define ONDA_LAYOUT_6_1 (ONDA_LAYOUT_5_1_SIDE | ONDA_BACK_CENTER)
#define ONDA_LAYOUT_7_1 (ONDA_LAYOUT_5_1 | ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT)
/** @} */

/** Counts the speakers in a layout.
 * @param layout Any layout.
 * @return The number of channels that the layout describes, from 0 to 64. */
ONDA_API int onda_layout_channels(onda_layout layout);

/** Returns the usual layout for a number of channels, which is also the one that FLAC assumes.
 * @param channels The number of channels.
 * @return The layout, or 0 unless `channels` is from 1 to 8. */
ONDA_API onda_layout onda_layout_default(int channels);

/** How surround channels are mixed into the front pair. */
typedef enum onda_surround_encoding {
    ONDA_SURROUND_PLAIN = 0,   /**< Each is added to the front channel on its own side. */
    ONDA_SURROUND_DOLBY,       /**< They are matrix-encoded for a Dolby Surround decoder. */
    ONDA_SURROUND_PRO_LOGIC_2, /**< They are matrix-encoded for a Dolby Pro Logic II decoder. */
} onda_surround_encoding;

/** The levels at which channels that the output lacks are mixed into the others. Each level is a
 * linear gain from -32 to 32. Unlike in other options, 0 means a gain of zero and not the default,
 * so initialize this struct with ONDA_MIX_DEFAULTS. */
typedef struct onda_mix_options {
    size_t size;                     /**< Set this to sizeof(onda_mix_options). */
    double center_level;             /**< The gain of the centre channel. */
    double surround_level;           /**< The gain of the surround channels. */
    double lfe_level;                /**< The gain of the LFE channel. */
    onda_surround_encoding encoding; /**< How the surround channels reach the front pair. */
    /** If this is not 0, the matrix is scaled down where necessary, so that no output can clip. */
    int normalize;
} onda_mix_options;

/** An initializer for onda_mix_options: the centre and surrounds at -3 dB, no LFE, no matrix
 * encoding, and normalization on. */
#define ONDA_MIX_DEFAULTS                                                                          \
    {                                                                                              \
        sizeof(onda_mix_options), 0.70710678118654752, 0.70710678118654752, 0.0,                   \
            ONDA_SURROUND_PLAIN, 1                                                                 \
    }

/** Builds the standard mixing matrix from one layout to another. docs/converter.md has the rules.
 * @param in The layout of the input.
 * @param out The layout of the output.
 * @param options The levels, or NULL for ONDA_MIX_DEFAULTS.
 * @param matrix Your array of (input channels * output channels) elements. The weight of input i in
 *     output o is written to matrix[o * input channels + i].
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if a layout is 0 or an option is out of range.
 *     ONDA_ERROR_UNSUPPORTED if a layout has no front speaker, or only one speaker of a left and
 *     right pair. */
ONDA_API onda_status onda_layout_matrix(onda_layout in, onda_layout out,
                                        const onda_mix_options *options, double *matrix,
                                        onda_error *error);

#endif
