/* A chain's inputs, combined into one stream. */
#ifndef ONDA_CHAIN_SOURCE_H
#define ONDA_CHAIN_SOURCE_H

#include "chain/input.h"

#include <onda/chain.h>

typedef struct onda_source {
    const onda_kernels *kernels;
    const volatile sig_atomic_t *stop;
    onda_combining combining;
    onda_input *inputs;
    size_t count;

    /* Set by settling. */
    onda_signal signal; /* Of what is left at the start of a part. */
    int64_t length;     /* Of the whole. */
    int min_precision;  /* Of any input that is joined; the signal has the greatest. */
    bool is_bounded;    /* It cannot go beyond full scale. */
    bool can_seek;
    bool converts;
    bool is_compressed;

    size_t current;
    int64_t position;
    int64_t replay_frames; /* After a rewind, what the first pass gave; before, negative. */
    bool interrupted;
    double **scratch; /* For an input that is to be mixed in. */
    double **held;    /* Frames that were put back. */
    size_t held_at;
    size_t held_count;
    size_t block_frames;
} onda_source;

onda_status onda_source_init(onda_source *source, const onda_chain_options *options,
                             onda_error *error);
void onda_source_release(onda_source *source);
onda_status onda_source_add(onda_source *source, onda_reader *reader, double volume,
                            onda_error *error);

/* Ends the adding. Inputs are converted to the highest rate and, if joined, the most channels. */
onda_status onda_source_finalize(onda_source *source, const onda_log *log, onda_error *error);

/* Up to block_frames at once. It gives no frames only at the end. */
onda_status onda_source_read(onda_source *source, double *const *planes, size_t frames, size_t *got,
                             onda_error *error);

/* The last frames that were read will be read again. */
onda_status onda_source_put_back(onda_source *source, double *const *planes, size_t at,
                                 size_t frames, onda_error *error);

/* Moves on by up to `frames` without converting them; by none if that is not possible. */
onda_status onda_source_skip(onda_source *source, int64_t frames, int64_t *skipped,
                             onda_error *error);

/* Whether reading it twice is possible, and better than keeping it in a temporary file. */
bool onda_source_suits_rereading(const onda_source *source);

/* Starts again, to give the same frames and no more, even if they were cut short by the stop. */
onda_status onda_source_rewind(onda_source *source, onda_error *error);

#endif
