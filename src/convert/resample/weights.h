/* The weights of a polyphase stage: an impulse response, sampled for the FIR kernels.
 *
 * A fixed ratio with few phases gets a row for each. Otherwise each tap is a piecewise polynomial
 * in the position. A tracking filter, whose cut-off follows a changing ratio, is the same impulse
 * stretched in time by a factor called the stretch. */
#ifndef ONDA_CONVERT_RESAMPLE_WEIGHTS_H
#define ONDA_CONVERT_RESAMPLE_WEIGHTS_H

#include "convert/resample/stage.h"

#include <stdatomic.h>

typedef struct onda_weights {
    const onda_kernels *kernels;
    onda_polyphase_plan plan;
    onda_fir_table table;
    atomic_size_t *table_refcount;
    double table_stretch;
    double *samples; /* Scratch space for four rows. */
    size_t max_taps;

    /* For a tracking filter: the impulse as piecewise cubics, which are faster to evaluate. */
    double (*cubics)[4];
    size_t cubic_count;
    double cubics_per_frame;
    void *row;
} onda_weights;

/* Builds the table for the initial stretch, or shares that of `sibling`, which may be NULL. The
 * weights must be released even if this fails. */
onda_status onda_weights_init(onda_weights *weights, const onda_polyphase_plan *plan,
                              double stretch, const onda_kernels *kernels,
                              const onda_weights *sibling, onda_error *error);
void onda_weights_release(onda_weights *weights);

/* The lookahead is how far the last tap lies after the position's integer part. The taps are padded
 * to whole vectors at the other end, so that the padding adds no delay. */
size_t onda_weights_lookahead(const onda_weights *weights, double stretch);
size_t onda_weights_taps(const onda_weights *weights, double stretch);

void onda_weights_fill_table(onda_weights *weights, double stretch);

/* Fills `row` for one position. */
void onda_weights_fill_row(const onda_weights *weights, double stretch, double fraction);

#endif
