#include "effect/analysis/columns.h"

onda_status onda_columns_start(onda_columns *columns, onda_effect *effect, double seconds,
                               bool slack, onda_error *error)
{
    size_t size = columns->spectra.size;
    for (size_t i = 0; i < size; i++) {
        columns->window_sum += columns->spectra.window[i];
    }
    /* A hop equal to the window's sum gives all samples about the same weight. */
    double max_step = round(slack ? sqrt(columns->window_sum * (double)size) : columns->window_sum);
    double column_frames = fmax(floor(seconds * effect->in.rate + 1e-9), 1);
    double step = fmin(round(column_frames / ceil(column_frames / max_step)), (double)size);
    columns->step = (size_t)step;
    columns->steps_per_column = llround(column_frames / step);
    columns->chart->column_seconds = step * (double)columns->steps_per_column / effect->in.rate;
    columns->lead_in = (size - columns->step) / 2;
    columns->short_window = onda_arena_alloc(effect, size, sizeof(double));
    if (!columns->short_window) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(onda_fifo_init(&columns->in, effect, effect->in.channels, 2 * size, error));
    onda_fifo_add_silence(&columns->in, columns->lead_in);
    return ONDA_OK;
}

/* Returns the window compressed to the frames from `first` up to `end`, with the same peak. */
static const double *shorten_window(onda_columns *columns, size_t first, size_t end)
{
    size_t size = columns->spectra.size;
    const double *whole = columns->spectra.window;
    for (size_t i = 0; i < size; i++) {
        columns->short_window[i] = 0;
        if (i >= first && i < end) {
            double place = (double)((i - first) * size) / (double)(end - first);
            size_t at = (size_t)place;
            columns->short_window[i] =
                whole[at] + (place - (double)at) * (whole[at + 1] - whole[at]);
        }
    }
    return columns->short_window;
}

/* 0 dB is a full-scale sine, whose bin has a magnitude of half the window's sum. */
static void end_column(onda_columns *columns)
{
    onda_chart *chart = columns->chart;
    double slope = ONDA_LEVELS_PER_DB * 10 * log10(2);
    double full = pow(columns->window_sum / 2, 2) * fmax((double)columns->steps_in_column, 1);
    for (int c = 0; c < chart->channels; c++) {
        size_t at = (size_t)(chart->columns * chart->channels + c) * (size_t)chart->bins;
        columns->spectra.kernel->to_levels(chart->levels + at,
                                           onda_spectra_take(&columns->spectra, c),
                                           (size_t)chart->bins, slope, -slope * log2(full));
    }
    chart->columns++;
    columns->steps_in_column = 0;
}

/* Transforms the next one or two windows. The audio ends `end` frames into the FIFO. */
static void advance(onda_columns *columns, size_t end)
{
    size_t size = columns->spectra.size;
    const double *window = columns->spectra.window;
    size_t count = 1;
    if (columns->lead_in > 0 || end < size) {
        window = shorten_window(columns, columns->lead_in, onda_min(end, size));
    } else if (end >= size + columns->step &&
               columns->steps_in_column + 2 <= columns->steps_per_column) {
        count = 2;
    }
    for (int c = 0; c < columns->in.channels; c++) {
        const double *samples = onda_fifo_at(&columns->in, c);
        onda_spectra_add(&columns->spectra, c, window, samples,
                         count == 2 ? samples + columns->step : NULL);
    }
    onda_fifo_drop(&columns->in, count * columns->step);
    columns->lead_in -= onda_min(columns->lead_in, columns->step);
    columns->steps += (int64_t)count;
    columns->steps_in_column += (int64_t)count;
    if (columns->steps_in_column == columns->steps_per_column) {
        end_column(columns);
    }
}

static bool has_room(const onda_columns *columns)
{
    return columns->chart->columns < columns->max_columns;
}

void onda_columns_add(onda_columns *columns, onda_flow *flow)
{
    size_t pair = columns->spectra.size + columns->step;
    while (flow->used < flow->in_frames && has_room(columns)) {
        columns->frames += (int64_t)onda_fifo_push(&columns->in, flow, SIZE_MAX);
        while (columns->in.count >= pair && has_room(columns)) {
            advance(columns, pair);
        }
    }
}

void onda_columns_finish(onda_columns *columns)
{
    int64_t step = (int64_t)columns->step;
    int64_t steps = (columns->frames + (step + 1) / 2) / step;
    size_t end = columns->in.count;
    while (columns->steps < steps && has_room(columns)) {
        int64_t before = columns->steps;
        onda_fifo_add_silence(&columns->in, columns->in.max_frames - columns->in.count);
        advance(columns, end);
        end -= onda_min(end, (size_t)((columns->steps - before) * step));
    }
    if (columns->steps_in_column > 0 || (columns->chart->raw && columns->chart->columns == 0)) {
        end_column(columns);
    }
}
