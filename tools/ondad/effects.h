/* Runs the effects on a sub-device's output.
 *
 * An effect may hold frames back and release them in bursts, but a card needs a block every period.
 * So a trial run measures the chain's maximum delay, and the output starts with that much silence.
 * The trial also rejects the effects that cannot run live. */
#ifndef ONDAD_EFFECTS_H
#define ONDAD_EFFECTS_H

#include "common.h"

typedef struct ondad_effects {
    const char *text; /* The argument of -E; NULL if there are no effects. */
    char *words;      /* A copy of the text, split into words. */
    onda_effect *chain[MAX_EFFECTS];
    size_t count;
    bool is_started;
    onda_signal signal;
    size_t block_frames;
    size_t capacity;    /* Frames in each of `stages` and `output`. */
    double **bus;       /* The sum of the sub-device's streams. */
    double **stages[2]; /* Buffers between one effect and the next. */
    double **output;
    size_t output_frames;
    int64_t tail_frames; /* Frames for which the effects run on without a stream. */
} ondad_effects;

/* Creates the effects that `text` names. Call effects_release even after a failure. */
onda_status effects_create(ondad_effects *effects, onda_error *error);

/* Starts the effects for blocks of `block` frames, unless they already run with these values. */
onda_status effects_start(ondad_effects *effects, int rate, int channels, size_t block,
                          onda_error *error);

/* Processes the bus, adds one block of output to `mix`, and clears the bus. It does not
 * allocate. */
void effects_run(ondad_effects *effects, double *const *mix);

void effects_release(ondad_effects *effects);

#endif
