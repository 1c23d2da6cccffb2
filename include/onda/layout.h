/* Speaker positions, and the matrix that mixes one set of them into another. */
#ifndef ONDA_LAYOUT_H
#define ONDA_LAYOUT_H

#include <onda/error.h>

/* One bit for each speaker, with the channels in order of bit; 0 when the channels have no declared
 * positions. The bits are those of WAV's channel mask, continued as in FFmpeg. Any of the 64 may be
 * used; one without a name here goes only to the same bit of another layout. */
typedef uint64_t onda_layout;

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

/* The number of speakers in a layout. */
ONDA_API int onda_layout_channels(onda_layout layout);

/* The usual layout of 1 to 8 channels, which is also FLAC's; 0 for any other count. */
ONDA_API onda_layout onda_layout_default(int channels);

/* How surround channels are folded into the front pair. */
typedef enum onda_surround_encoding {
    ONDA_SURROUND_PLAIN = 0,
    ONDA_SURROUND_DOLBY,
    ONDA_SURROUND_PRO_LOGIC_2,
} onda_surround_encoding;

/* Unlike other options, a zero level here is a level of zero: start from ONDA_MIX_DEFAULTS. */
typedef struct onda_mix_options {
    size_t size;
    double center_level; /* Linear gains, from -32 to 32. */
    double surround_level;
    double lfe_level;
    onda_surround_encoding encoding;
    int normalize; /* Not 0: scale the matrix down, if need be, so that no output can clip. */
} onda_mix_options;

#define ONDA_MIX_DEFAULTS                                                                          \
    {                                                                                              \
        sizeof(onda_mix_options), 0.70710678118654752, 0.70710678118654752, 0.0,                   \
            ONDA_SURROUND_PLAIN, 1                                                                 \
    }

/* Builds the standard mix from one layout to another (docs/converter.md has the rules). The weight
 * of input i in output o is written to matrix[o * input channels + i].
 * Errors: ARGUMENT for an empty layout or a bad level; UNSUPPORTED for a layout that has no front
 * speaker, or only half of a pair. */
ONDA_API onda_status onda_layout_matrix(onda_layout in, onda_layout out,
                                        const onda_mix_options *options, double *matrix,
                                        onda_error *error);

#endif
