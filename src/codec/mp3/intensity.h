/* Intensity stereo: above the right channel's last line with sound, the left channel holds both,
 * and the right channel's scale factors give each band's position between the speakers. */
#ifndef ONDA_CODEC_MP3_INTENSITY_H
#define ONDA_CODEC_MP3_INTENSITY_H

#include "codec/mp3/granule.h"

/* Turns two spectra into left and right. `granule` is the right channel's. If `has_mid_side`, the
 * bands without intensity stereo hold mid and side. */
void onda_mp3_undo_intensity(const onda_mp3_granule *granule, bool is_mpeg_1, bool has_mid_side,
                             float *left, float *right);

#endif
