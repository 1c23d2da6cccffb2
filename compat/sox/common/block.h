/* A block of audio that is made in one of two forms, Onda's planar doubles or libsox's interleaved
 * integers, and is converted to the other only if that is asked for. */
#ifndef COMPAT_SOX_COMMON_BLOCK_H
#define COMPAT_SOX_COMMON_BLOCK_H

#include "common/library.h"

#define PLANAR (ONDA_F64 | ONDA_PLANAR)

typedef struct block {
    size_t channels;
    bool is_planar; /* True if the block is written as planar doubles. */
    /* All four are in frames. `count` unread frames start at `at`, and the other form is valid up
     * to `converted`. */
    size_t capacity;
    size_t at;
    size_t count;
    size_t converted;
    double *doubles;
    sox_sample_t *samples;
    onda_converter *converter;
    double *view[]; /* A pointer for each channel. */
} block;

/* Creates a block of sox_globals.bufsiz samples. On failure it logs a message and returns NULL. */
block *block_create(size_t channels, bool is_planar);
void block_free(block *audio);

/* Moves the unread frames to the start, and returns how many more frames fit. Write those through
 * one of the next two functions, whichever suits the block's form, and then add to `count`. */
size_t block_compact(block *audio);
double *const *block_write_planes(block *audio);
sox_sample_t *block_write_samples(const block *audio);

/* These return the unread frames in either form, or log a message and return NULL. The plane
 * pointers are valid until the next call on the block. */
const double *const *block_planes(block *audio);
const sox_sample_t *block_samples(block *audio, sox_uint64_t *clips);

static inline void block_consume(block *audio, size_t frames)
{
    audio->at += frames;
    audio->count -= frames;
}

#endif
