/* The figures that stats.c measures and stats_table.c prints. */
#ifndef ONDA_EFFECT_ANALYSIS_STATS_H
#define ONDA_EFFECT_ANALYSIS_STATS_H

#include "effect/support/report.h"

typedef enum onda_figure {
    /* For each channel and overall. */
    ONDA_DC_OFFSET,
    ONDA_MIN_LEVEL,
    ONDA_MAX_LEVEL,
    ONDA_PEAK_DB,
    ONDA_RMS_DB,
    ONDA_RMS_PEAK_DB,
    ONDA_RMS_TROUGH_DB,
    ONDA_CREST_FACTOR,
    ONDA_FLAT_FACTOR,
    ONDA_PEAK_COUNT,
    ONDA_BITS_SPANNED,
    ONDA_BIT_DEPTH,
    /* Only overall. */
    ONDA_FRAME_COUNT,
    ONDA_SECONDS,
    ONDA_SCALE_MAX,
    ONDA_WINDOW_SECONDS,
    /* Only overall, and if asked for. */
    ONDA_LOUDNESS,
    ONDA_TRUE_PEAK,
    ONDA_LOUDNESS_RANGE,
    ONDA_MAX_MOMENTARY,
    ONDA_MAX_SHORT_TERM,
    ONDA_FIGURE_COUNT,
} onda_figure;

typedef double onda_figures[ONDA_FIGURE_COUNT];

typedef struct onda_stats_table {
    onda_figures *columns; /* Overall, and then each channel. NaN stands for "does not apply". */
    int channels;
    int figure_count;
    double scale; /* The factor for levels, used if `bits` is 0. */
    int bits;
    bool hexadecimal;
} onda_stats_table;

void onda_stats_print(const onda_stats_table *table, onda_report *report);
void onda_stats_print_json(const onda_stats_table *table, onda_report *report);

#endif
