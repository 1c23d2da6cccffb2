/* Turns audio into the columns of a spectrogram. Each column is the mean power of several
 * overlapping windows (Welch's method). At the ends of the audio the window is shortened, so that
 * the edge does not show as a click. */
#ifndef ONDA_EFFECT_ANALYSIS_COLUMNS_H
#define ONDA_EFFECT_ANALYSIS_COLUMNS_H

#include "effect/analysis/chart.h"
#include "effect/analysis/spectra.h"
#include "effect/support/fifo.h"

typedef struct onda_columns {
    onda_chart *chart;    /* Its `levels` have room for max_columns. */
    onda_spectra spectra; /* With a symmetric window of size + 1 points. */
    int max_columns;

    /* The remaining members are private. */
    onda_fifo in;
    double *short_window;
    double window_sum;
    size_t step;
    size_t lead_in; /* Frames at the start of `in` that lie before the audio. */
    int64_t steps_per_column;
    int64_t steps_in_column;
    int64_t steps;
    int64_t frames;
} onda_columns;

/* Fill in the first three members and zero the rest before calling this. It sets the chart's
 * column_seconds to about `seconds`. With `slack` the windows overlap less. */
onda_status onda_columns_start(onda_columns *columns, onda_effect *effect, double seconds,
                               bool slack, onda_error *error);

/* Takes the flow's input from `used` on, while there is room in the chart. */
void onda_columns_add(onda_columns *columns, onda_flow *flow);

/* Processes the remaining audio. A raw chart gets at least one column, as a picture cannot be
 * empty. */
void onda_columns_finish(onda_columns *columns);

#endif
