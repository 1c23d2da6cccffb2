/* A chain's inputs, combined into one stream. */
#ifndef ONDA_CHAIN_SOURCE_H
#define ONDA_CHAIN_SOURCE_H

#include "chain/history.h"
#include "chain/input.h"

#include <onda/chain.h>

/* The state of an input whose blocks the caller pushes. */
typedef struct onda_pushed_input {
    bool exists;
    onda_block block; /* What the chain has yet to take of the last block. */
    bool is_in_use;   /* The chain has not asked for more since the last block came. */
    bool is_flushed;
    bool is_starved; /* The source has just failed only because it needs the next block. */
} onda_pushed_input;

typedef struct onda_source {
    const onda_kernels *kernels;
    const volatile sig_atomic_t *stop;
    onda_combining combining;
    onda_input *inputs;
    size_t count;
    onda_pushed_input pushed; /* If it exists, there is no other input, and it has set `signal`. */

    /* Set by onda_source_finalize. */
    onda_signal signal; /* Its length is what is left at the start of a part. */
    int64_t length;     /* The length of the whole. */
    int min_precision;  /* The lowest among joined inputs. The signal has the highest. */
    bool is_bounded;    /* No sample can be beyond full scale. */
    bool can_seek;      /* Every input can go back. */
    bool can_skip;      /* No input is resampled. */
    bool is_compressed; /* Decoding some input is real work. */
    size_t block_frames;

    size_t current; /* The input that is being read, if they are joined. */
    int64_t position;
    int64_t replay_frames; /* After a rewind, the frames that the first pass gave; else negative. */
    bool interrupted;
    double **scratch; /* The block of an input that is being mixed in. */
    double **held;    /* Frames that were put back. */
    size_t held_at;
    size_t held_count;
    onda_history *history; /* NULL unless onda_source_keep_history has made one. */
    onda_block_copier copier;
} onda_source;

onda_status onda_source_init(onda_source *source, const onda_chain_options *options,
                             onda_error *error);
void onda_source_release(onda_source *source);

/* Only the input's reader, volume and range need be set. */
onda_status onda_source_add(onda_source *source, onda_input input, onda_error *error);

/* Ends the adding of inputs. They will be converted to the highest rate among them and, if they
 * are joined, to the highest number of channels. */
onda_status onda_source_finalize(onda_source *source, const onda_log *log, onda_error *error);

/* Gives up to `max_frames`, and an empty block only at the end. An input that needs no arithmetic
 * is given as its decoder's own block. Any other audio is made in `planes`, which must hold
 * `max_frames` or block_frames, whichever is less. The block lasts until the next call. A pushed
 * input that needs its next block fails and sets `is_starved`; the call can then be repeated. */
onda_status onda_source_next_block(onda_source *source, double *const *planes, size_t max_frames,
                                   onda_block *block, onda_error *error);

/* Has the end of the last block, of at most block_frames, be given again. */
onda_status onda_source_put_back(onda_source *source, onda_block block, onda_error *error);

/* Moves on by up to `frames` without converting them. If an input is resampled it may move by
 * fewer, and the rest must be read. */
onda_status onda_source_skip(onda_source *source, int64_t frames, int64_t *skipped,
                             onda_error *error);

/* Sees that onda_source_go_back will be able to go back by at least `frames`, which may be
 * ONDA_ENDLESS. A source that cannot seek needs a temporary file for that. */
onda_status onda_source_keep_history(onda_source *source, int64_t frames,
                                     const char *temp_directory, onda_error *error);

/* Goes back to a frame if it can. `position` tells whether it did. */
onda_status onda_source_go_back(onda_source *source, int64_t frame, onda_error *error);

/* Whether a temporary file of the audio fits the page cache. It then costs less than decoding or
 * running slow effects again. */
bool onda_is_quick_to_spill(const onda_signal *signal);

/* Whether reading the source twice is possible, and quicker than keeping it in a temporary file. */
bool onda_source_suits_rereading(const onda_source *source);

/* Goes back to the start. If a stop cut the last pass short, the next one ends at the same frame.
 */
onda_status onda_source_rewind(onda_source *source, onda_error *error);

#endif
