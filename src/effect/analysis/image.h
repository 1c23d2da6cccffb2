/* A picture of one byte a pixel with a palette: drawing on it, and encoding it as PNG. */
#ifndef ONDA_EFFECT_ANALYSIS_IMAGE_H
#define ONDA_EFFECT_ANALYSIS_IMAGE_H

#include "effect/support/report.h"

#define ONDA_PALETTE_SIZE 256

typedef struct onda_image {
    uint8_t *pixels; /* Row after row, from the top. */
    int width;
    int height;
    uint8_t palette[ONDA_PALETTE_SIZE][3]; /* Red, green, blue. */
    int colours;
} onda_image;

/* What falls outside the picture is left out. */
void onda_image_fill(onda_image *picture, int left, int top, int width, int height, uint8_t colour);

typedef enum onda_placing {
    ONDA_TEXT_FROM,    /* It starts at x. */
    ONDA_TEXT_AROUND,  /* Its middle is at x. */
    ONDA_TEXT_UP_TO,   /* It ends at x. */
    ONDA_TEXT_UPWARDS, /* It is turned to the left, with its middle at x. */
} onda_placing;

/* Draws one line of UTF-8 text with its middle at y. */
void onda_image_write(onda_image *picture, int x, int y, onda_placing placing, const char *text,
                      uint8_t colour);

/* Loads libpng, to learn early that encoding is possible. */
onda_status onda_png_check(onda_error *error);
onda_status onda_png_write(const onda_image *picture, onda_report *out, onda_error *error);

#endif
