/* The colours of a spectrogram. */
#ifndef ONDA_EFFECT_ANALYSIS_PALETTE_H
#define ONDA_EFFECT_ANALYSIS_PALETTE_H

#include "effect/analysis/image.h"

enum {
    ONDA_COLOUR_BACKGROUND,
    ONDA_COLOUR_TEXT,
    ONDA_COLOUR_NUMBERS,
    ONDA_COLOUR_LINES,
    /* The colour of levels below the range. The last colour is for those above it. */
    ONDA_COLOUR_QUIETEST,
};

typedef struct onda_palette_style {
    int steps;       /* The number of colours within the range. */
    int permutation; /* From 0 to 5. */
    bool monochrome;
    bool high_colour;
    bool light;
    bool alternative;
} onda_palette_style;

void onda_palette_make(onda_image *picture, const onda_palette_style *style);

#endif
