#include "codec/mp3/intensity.h"

#include <math.h>

/* This position marks a band without intensity stereo. At the lower sample rates decoders disagree
 * on the mark, and Onda follows mpg123. */
#define NO_INTENSITY 7

/* Where a band's lines are, now that the windows of short blocks are interleaved. */
typedef struct band_lines {
    size_t first;
    size_t end;
    size_t step;
    unsigned windows; /* A bit for each window that the band covers. */
} band_lines;

static band_lines lines_of(const onda_mp3_bands *bands, size_t band)
{
    if (band < bands->long_count) {
        return (band_lines){bands->starts[band], bands->starts[band + 1], 1, 7};
    }
    size_t window = (band - bands->long_count) % ONDA_MP3_WINDOWS;
    const uint16_t *starts = &bands->starts[band - window];
    return (band_lines){starts[0] + window, starts[ONDA_MP3_WINDOWS], ONDA_MP3_WINDOWS,
                        1U << window};
}

static bool has_sound(const float *spectrum, band_lines lines)
{
    for (size_t i = lines.first; i < lines.end; i += lines.step) {
        if (spectrum[i] != 0) {
            return true;
        }
    }
    return false;
}

static void pan(const onda_mp3_granule *granule, bool is_mpeg_1, int position, band_lines lines,
                float *left, float *right)
{
    /* r / (1 + r), where r is tan(position pi / 12). */
    static const float shares[] = {0, 0.211324865F, 0.366025404F, 0.5F, 0.633974596F, 0.788675135F,
                                   1};
    float gains[2] = {1, 1};
    if (is_mpeg_1) {
        gains[0] = shares[position];
        gains[1] = shares[6 - position];
    } else {
        int steps = (position + 1) / 2 << (granule->scalefac_compress & 1);
        gains[position % 2 ? 0 : 1] = onda_mp3_quarter_power(-steps);
    }
    for (size_t i = lines.first; i < lines.end; i += lines.step) {
        right[i] = left[i] * gains[1];
        left[i] *= gains[0];
    }
}

static void undo_mid_side(band_lines lines, float *left, float *right)
{
    for (size_t i = lines.first; i < lines.end; i += lines.step) {
        float mid = left[i];
        left[i] = (mid + right[i]) * (float)M_SQRT1_2;
        right[i] = (mid - right[i]) * (float)M_SQRT1_2;
    }
}

void onda_mp3_undo_intensity(const onda_mp3_granule *granule, bool is_mpeg_1, bool has_mid_side,
                             float *left, float *right)
{
    const onda_mp3_bands *bands = granule->bands;
    unsigned sounding = 0; /* The windows in which the right channel has sound here or above. */
    for (size_t band = bands->count; band-- > 0;) {
        band_lines lines = lines_of(bands, band);
        if (!(sounding & lines.windows) && has_sound(right, lines)) {
            sounding |= lines.windows;
        }
        /* The top band has no scale factor, and takes the position of the band below it. */
        size_t source = band + lines.step < bands->count ? band : band - lines.step;
        int position = granule->scale_factors[source];
        bool is_position = is_mpeg_1 ? position < NO_INTENSITY : position != NO_INTENSITY;
        if (!(sounding & lines.windows) && is_position) {
            pan(granule, is_mpeg_1, position, lines, left, right);
        } else if (has_mid_side) {
            undo_mid_side(lines, left, right);
        }
    }
}
