/* Runs an effect that works on windows of its input, such as a convolution or an overlap-add. The
 * effect's state must begin with an onda_blocks. After the input ends, silence is fed in until the
 * output is complete. */
#ifndef ONDA_EFFECT_SUPPORT_BLOCKS_H
#define ONDA_EFFECT_SUPPORT_BLOCKS_H

#include "effect/support/fifo.h"

typedef struct onda_blocks {
    /* Called when `in` holds a window and `out` is empty. It extends `out` and drops from `in`. */
    void (*step)(onda_effect *effect);
    size_t window;
    size_t max_made; /* The maximum frames that one step produces. */
    size_t lead_in;  /* Frames of silence before the input; fewer than a window. */
    size_t latency;  /* Frames cut from the start of the output. */
    double ratio;    /* The output's length divided by the input's. 0 means 1. */

    /* The remaining members are private to blocks.c. */
    onda_fifo in;
    onda_fifo out;
    int64_t taken;
    int64_t given;
} onda_blocks;

/* Fill in the public members and zero the rest before calling this. It sets the effect's output
 * length and time scale. */
onda_status onda_blocks_start(onda_effect *effect, onda_error *error);
onda_status onda_blocks_process(onda_effect *effect, onda_flow *flow, onda_error *error);
onda_status onda_blocks_drain(onda_effect *effect, onda_flow *flow, onda_error *error);

#define ONDA_BLOCK_ROUTINES .process = onda_blocks_process, .drain = onda_blocks_drain

#endif
