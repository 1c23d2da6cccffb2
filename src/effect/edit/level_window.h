/* A sliding sum of squares over all channels, from which `silence` gets the RMS level. The window
 * is a ring buffer divided into cells. Most cells cannot take the sum across the threshold, and are
 * processed whole. The sum is always recomputed from the cells' sums at the end of a cell, so it
 * does not depend on the block size. */
#ifndef ONDA_EFFECT_EDIT_LEVEL_WINDOW_H
#define ONDA_EFFECT_EDIT_LEVEL_WINDOW_H

#include "effect/core/toolkit.h"

typedef struct onda_level_window {
    const onda_kernels *kernels;
    double **ring;
    double *cell_sums;
    int channels;
    size_t frames;
    size_t at;
    double sum;
    double sum_before_cell; /* The sum at the start of the current cell. */
    double
        /* The sum since the ring wrapped. It replaces the running sums, which accumulate error. */
        recomputed_sum;
} onda_level_window;

/* The test for a loud frame. It is made for each channel, with only that channel's newest sample
 * added to the sum. */
typedef struct onda_level_test {
    double min_loud_sum;
    bool needs_all; /* If true, every channel must pass the test. Otherwise one is enough. */
} onda_level_test;

/* Creates a silent window for the effect's input, in the effect's arena. */
onda_status onda_level_window_init(onda_level_window *window, onda_effect *effect, size_t frames,
                                   onda_error *error);
void onda_level_window_clear(onda_level_window *window);

/* Consumes frames from `first` up to `end` while the test's result equals `loud`. Returns how many
 * it consumed. */
size_t onda_level_window_take(onda_level_window *window, onda_level_test test, bool loud,
                              const double *const *in, size_t first, size_t end);

#endif
