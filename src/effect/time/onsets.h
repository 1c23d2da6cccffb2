/* Finds clicks and attacks in the input of WSOLA, and says how much a join would harm them. A join
 * that goes back in the input plays some of it twice, and one that goes forward skips some. */
#ifndef ONDA_EFFECT_TIME_ONSETS_H
#define ONDA_EFFECT_TIME_ONSETS_H

#include "effect/support/fifo.h"

typedef struct onda_onsets {
    size_t block_frames; /* The input is measured in blocks of about a millisecond. */
    onda_fifo energies;  /* For each block, the energy by which it rises above those before. */
    int64_t first_block;
    double first_middle; /* The middle of the first block, in frames from the window's start. */
    double envelope;
    double decay;
} onda_onsets;

/* Prepares for windows of `window` frames and one block more. */
onda_status onda_onsets_init(onda_onsets *onsets, onda_effect *effect, size_t window,
                             onda_error *error);

/* Measures what is new in a window that starts at the frame `position`. Each window must overlap
 * the one before by a block. */
void onda_onsets_update(onda_onsets *onsets, const onda_effect *effect, const onda_fifo *window,
                        int64_t position);

/* Computes the harm, as an energy, of a cross-fade of `overlap` frames from the offset `from` in
 * the window to each offset below `count`. Returns false, and computes nothing, if there is no
 * onset. */
bool onda_onsets_weigh_joins(const onda_onsets *onsets, int64_t from, size_t overlap,
                             double *penalties, size_t count);

#endif
