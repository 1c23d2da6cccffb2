/* Drawing a spectrogram from its levels: the channels from top to bottom, the axes and the key. */
#ifndef ONDA_EFFECT_ANALYSIS_CHART_H
#define ONDA_EFFECT_ANALYSIS_CHART_H

#include "effect/analysis/palette.h"

#define ONDA_LEVELS_PER_DB 64

typedef struct onda_chart {
    /* For each column and then each channel, the bins from 0 Hz to `nyquist`. Each bin is a row of
     * pixels. */
    int16_t *levels;
    int columns;
    int channels;
    int bins;
    double nyquist;
    double start_seconds;
    double column_seconds;

    double low_hertz;
    double high_hertz;
    bool logarithmic; /* If true, low_hertz must be above 0. */
    double top_db;
    double range_db;
    onda_palette_style style;
    bool raw;
    bool axis_lines;
    const char *title; /* May be NULL. */
    const char *comment;
} onda_chart;

/* The caller frees picture->pixels, even after a failure. */
onda_status onda_chart_draw(const onda_chart *chart, onda_image *picture, onda_error *error);

#endif
