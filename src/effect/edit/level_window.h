/* The sum of the squares of the latest frames, over all channels: what silence judges by.
 *
 * The frames lie in a ring of cells. Most cells cannot bring the sum across the threshold, and are
 * passed whole. Either way the sum is made anew from the cells' own sums as each ends, so it does
 * not depend on how the audio is cut. */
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
    double sum_before_cell; /* As the present cell began. */
    double
        recomputed_sum; /* Since the ring's start. It replaces the others, whose errors pile up. */
} onda_level_window;

/* What counts as loud. Each channel's newest sample is tried alone in the sum. */
typedef struct onda_level_test {
    double min_loud_sum;
    bool needs_all; /* It is loud only if it is so with each of them, and not just one. */
} onda_level_test;

/* For the effect's input, and silent. The memory is allotted to the effect. */
onda_status onda_level_window_init(onda_level_window *window, onda_effect *effect, size_t frames,
                                   onda_error *error);
void onda_level_window_clear(onda_level_window *window);

/* Takes frames from `first` up to `end` for as long as they are `loud` or not; returns how many. */
size_t onda_level_window_take(onda_level_window *window, onda_level_test test, bool loud,
                              const double *const *in, size_t first, size_t end);

#endif
