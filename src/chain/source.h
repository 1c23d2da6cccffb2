/* A chain's inputs, joined end to end. */
#ifndef ONDA_CHAIN_SOURCE_H
#define ONDA_CHAIN_SOURCE_H

#include "dsp/kernels.h"

#include <onda/file.h>

typedef struct onda_input {
    onda_reader *reader;
    double volume;
    int64_t first_frame;
} onda_input;

typedef struct onda_source {
    const onda_kernels *kernels;
    const volatile sig_atomic_t *stop;
    onda_input *inputs;
    size_t count;
    onda_signal signal;
    int least_precision; /* Of any input; the signal has the greatest. */

    size_t current;
    int64_t frames_given;
    int64_t replay_frames; /* After a rewind, what the first pass gave; before, negative. */
    bool interrupted;
} onda_source;

onda_status onda_source_init(onda_source *source, const volatile sig_atomic_t *stop,
                             onda_error *error);
void onda_source_release(onda_source *source);
onda_status onda_source_add(onda_source *source, onda_reader *reader, double volume,
                            onda_error *error);

/* Gives no frames only at the end. */
onda_status onda_source_read(onda_source *source, double *const *planes, size_t frames, size_t *got,
                             onda_error *error);

/* Moves on by up to `frames`, seeking where it can. */
onda_status onda_source_skip(onda_source *source, int64_t frames, int64_t *skipped,
                             onda_error *error);

/* Whether reading it twice is possible, and better than keeping it in a temporary file. */
bool onda_source_suits_rereading(const onda_source *source);

/* Starts again, to give the same frames and no more, even if they were cut short by the stop. */
onda_status onda_source_rewind(onda_source *source, onda_error *error);

#endif
