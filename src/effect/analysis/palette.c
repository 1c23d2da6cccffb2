#include "effect/analysis/palette.h"

#include <math.h>
#include <string.h>

/* Rises linearly from 0 at `from` to 1 at `to`. */
static double ramp(double x, double from, double to)
{
    return fmin(fmax((x - from) / (to - from), 0), 1);
}

static double ease(double x)
{
    return sin(M_PI / 2 * x);
}

/* Each colour map takes a level from 0 to 1. This one runs through black, blue, red, yellow and
 * white. */
static void glow(double level, double *rgb)
{
    rgb[0] = ease(ramp(level, 0.13, 0.73));
    rgb[1] = ease(ramp(level, 0.6, 0.91));
    rgb[2] = sin(M_PI * ramp(level, 0, 0.6)) / 2 + ramp(level, 0.78, 1);
}

/* Softer at the top than glow, and darker at the bottom. */
static void embers(double level, double *rgb)
{
    rgb[0] = pow(ease(ramp(level, 0.14, 0.7)), 1.5);
    rgb[1] = ease(ramp(level, 0.6, 0.9));
    rgb[2] = pow(sin(M_PI * ramp(level, -0.15, 0.68)), 2) / 2 * ramp(level, 0, 0.4) +
             0.92 * ramp(level, 0.62, 1);
}

/* This colour map follows the edges of the RGB cube. */
static void rainbow(double level, double *rgb)
{
    static const double corners[][3] = {{0, 0, 0}, {1, 0, 1}, {0, 0, 1}, {0, 1, 1},
                                        {0, 1, 0}, {1, 1, 0}, {1, 0, 0}, {1, 1, 1}};
    const int edges = 7;
    int edge = (int)fmin(level * edges, edges - 1);
    double along = level * edges - edge;
    for (int i = 0; i < 3; i++) {
        double linear = corners[edge][i] + (corners[edge + 1][i] - corners[edge][i]) * along;
        rgb[i] = edge < 2 ? linear : ease(linear);
    }
}

static void colour_at(const onda_palette_style *style, double level, double *rgb)
{
    /* For each permutation, the positions of red, green and blue. */
    static const int places[][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0},
                                    {0, 2, 1}, {2, 0, 1}, {2, 1, 0}};
    double made[3] = {level, level, level};
    if (style->alternative) {
        embers(level, rgb);
    } else if (style->monochrome) {
        double pale = style->high_colour ? ramp(level, 0.4, 1) : level;
        for (int i = 0; i < 3; i++) {
            bool is_tint = (i == style->permutation % 3) ||
                           (style->permutation >= 3 && i == (style->permutation + 2) % 3);
            rgb[i] = is_tint ? level : pale;
        }
    } else {
        (style->high_colour ? rainbow : glow)(level, made);
        for (int i = 0; i < 3; i++) {
            rgb[places[style->permutation][i]] = made[i];
        }
    }
}

void onda_palette_make(onda_image *picture, const onda_palette_style *style)
{
    static const uint8_t greys[2][ONDA_COLOUR_QUIETEST] = {{0, 255, 191, 127}, {223, 0, 63, 63}};
    for (int i = 0; i < ONDA_COLOUR_QUIETEST; i++) {
        memset(picture->palette[i], greys[style->light][i], sizeof picture->palette[i]);
    }
    int last = style->steps + 1;
    picture->colours = ONDA_COLOUR_QUIETEST + last + 1;
    for (int step = 0; step <= last; step++) {
        double rgb[3] = {0};
        colour_at(style, (double)(style->light ? last - step : step) / last, rgb);
        for (int i = 0; i < 3; i++) {
            picture->palette[ONDA_COLOUR_QUIETEST + step][i] = (uint8_t)lround(255 * rgb[i]);
        }
    }
}
