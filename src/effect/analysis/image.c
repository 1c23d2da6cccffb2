#include "effect/analysis/image.h"

#include "effect/analysis/font.h"

#include <string.h>

void onda_image_fill(onda_image *picture, int left, int top, int width, int height, uint8_t colour)
{
    int first = left > 0 ? left : 0;
    int end = left + width < picture->width ? left + width : picture->width;
    for (int y = top > 0 ? top : 0; first < end && y < top + height && y < picture->height; y++) {
        memset(picture->pixels + (size_t)y * (size_t)picture->width + first, colour,
               (size_t)(end - first));
    }
}

/* The width is capped at the picture's, so that the start of a long text stays visible. */
static int text_width(const onda_image *picture, const char *text)
{
    int width = 0;
    while (width + ONDA_GLYPH_WIDTH < picture->width && onda_next_glyph(&text)) {
        width += ONDA_GLYPH_WIDTH;
    }
    return width;
}

void onda_image_write(onda_image *picture, int x, int y, onda_placing placing, const char *text,
                      uint8_t colour)
{
    int width = text_width(picture, text);
    int start = placing == ONDA_TEXT_FROM ? 0 : (placing == ONDA_TEXT_UP_TO ? width : width / 2);
    bool upwards = placing == ONDA_TEXT_UPWARDS;
    for (int at = 0; at < width; at += ONDA_GLYPH_WIDTH) {
        char glyph = onda_next_glyph(&text);
        for (int i = 0; i < ONDA_GLYPH_WIDTH * ONDA_GLYPH_HEIGHT; i++) {
            int column = i % ONDA_GLYPH_WIDTH;
            int row = i / ONDA_GLYPH_WIDTH;
            int along = at + column - start;
            int down = row - (ONDA_GLYPH_HEIGHT - 2) / 2;
            if (onda_glyph_has_ink(glyph, column, row)) {
                onda_image_fill(picture, x + (upwards ? down : along),
                                y + (upwards ? -along : down), 1, 1, colour);
            }
        }
    }
}
