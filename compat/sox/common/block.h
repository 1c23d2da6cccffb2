/* A block of audio that is made in one of two forms, Onda's planar doubles or libsox's interleaved
 * integers, and is converted to the other only if that is asked for. */
#ifndef COMPAT_SOX_COMMON_BLOCK_H
#define COMPAT_SOX_COMMON_BLOCK_H

#include "common/library.h"

#define PLANAR (ONDA_F64 | ONDA_PLANAR)

typedef struct block {
    size_t channels;
    bool is_planar; /* The form that it is made in. */
    /* In frames: `count` of them wait at `at`, and the other form is valid up to `converted`. */
    size_t capacity;
    size_t at;
    size_t count;
    size_t converted;
    double *doubles;
    sox_sample_t *samples;
    onda_converter *converter;
    double *view[]; /* A pointer for each channel. */
} block;

/* It holds sox_globals.bufsiz samples. NULL, with a message, on failure. */
block *block_create(size_t channels, bool is_planar);
void block_free(block *audio);

/* Moves what waits to the start, and returns the frames that fit after it. Write them in the
 * block's own form, and then add to `count`. */
size_t block_compact(block *audio);
double *const *block_write_planes(block *audio);
sox_sample_t *block_write_samples(const block *audio);

/* What waits; NULL, with a message, on failure. The planes last until the next call on the block.
 */
const double *const *block_planes(block *audio);
const sox_sample_t *block_samples(block *audio, sox_uint64_t *clips);

static inline void block_consume(block *audio, size_t frames)
{
    audio->at += frames;
    audio->count -= frames;
}

#endif
