/* A small bitmap font of fixed pitch, for labelling pictures. */
#ifndef ONDA_EFFECT_ANALYSIS_FONT_H
#define ONDA_EFFECT_ANALYSIS_FONT_H

#include <stdbool.h>

enum {
    ONDA_GLYPH_WIDTH = 6,  /* With the gap after it. */
    ONDA_GLYPH_HEIGHT = 9, /* The last two rows are below the line. */
};

/* Takes a character of UTF-8 text and returns its glyph; 0 at the end. A Latin letter loses its
 * accent, and a character that the font lacks becomes a box. */
char onda_next_glyph(const char **text);

bool onda_glyph_has_ink(char glyph, int x, int y);

#endif
