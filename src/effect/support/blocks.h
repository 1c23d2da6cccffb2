/* Runs an effect that works on windows of its input: a convolution, an overlap-add. Its state
 * begins with an onda_blocks. After the input it is given silence until the output is whole. */
#ifndef ONDA_EFFECT_SUPPORT_BLOCKS_H
#define ONDA_EFFECT_SUPPORT_BLOCKS_H

#include "effect/support/fifo.h"

typedef struct onda_blocks {
    /* Called when `in` holds a window and `out` is empty. It extends `out` and drops from `in`. */
    void (*step)(onda_effect *effect);
    size_t window;
    size_t max_made; /* By one step. */
    size_t lead_in;  /* Frames of silence before the input; fewer than a window. */
    size_t latency;  /* Frames cut from the start of the output. */
    double ratio;    /* Of the output's length to the input's; 0 stands for 1. */

    /* Not the handler's. */
    onda_fifo in;
    onda_fifo out;
    int64_t taken;
    int64_t given;
} onda_blocks;

/* With the first members filled in and the rest zeroed. Sets the effect's length and time scale. */
onda_status onda_blocks_start(onda_effect *effect, onda_error *error);
onda_status onda_blocks_process(onda_effect *effect, onda_flow *flow, onda_error *error);
onda_status onda_blocks_drain(onda_effect *effect, onda_flow *flow, onda_error *error);

#define ONDA_BLOCK_ROUTINES .process = onda_blocks_process, .drain = onda_blocks_drain

#endif
