/* Runs of frames that carry their sample format with them, so that audio can pass from a decoder
 * to its user with a single conversion. */
#ifndef ONDA_CONVERT_BLOCK_H
#define ONDA_CONVERT_BLOCK_H

#include "convert/packer.h"

/* A view of frames that it does not own. `audio` is laid out as in onda/samples.h, and the view
 * begins `offset` frames into it. */
typedef struct onda_block {
    onda_sample_format format;
    const void *audio;
    size_t offset;
    size_t frames;
} onda_block;

/* Space for `frames` frames, from `offset` frames into `audio`. */
typedef struct onda_buffer {
    onda_sample_format format;
    void *audio;
    size_t offset;
    size_t frames;
} onda_buffer;

#define ONDA_DOUBLE_PLANES (ONDA_F64 | ONDA_PLANAR)

static inline onda_block onda_block_of_planes(double *const *planes, size_t offset, size_t frames)
{
    return (onda_block){ONDA_DOUBLE_PLANES, planes, offset, frames};
}

static inline onda_buffer onda_buffer_of_planes(double *const *planes, size_t offset, size_t frames)
{
    return (onda_buffer){ONDA_DOUBLE_PLANES, (void *)planes, offset, frames};
}

/* Removes up to `frames` frames from the start of a block, and returns them. */
static inline onda_block onda_block_take(onda_block *block, size_t frames)
{
    onda_block taken = *block;
    taken.frames = frames < block->frames ? frames : block->frames;
    block->offset += taken.frames;
    block->frames -= taken.frames;
    return taken;
}

/* Copies blocks into buffers of any sample format. Its memory is allocated on first use. Zero it
 * to begin. */
typedef struct onda_block_copier {
    onda_packer packers[2]; /* One works in floats, and one in doubles. */
    void **tiles[2];        /* Planes of the same two types, for a conversion in two steps. */
    uint64_t clipped;       /* The samples that were beyond an integer format's range. */
} onda_block_copier;

/* The buffer must have space for the whole block, and may be the block's own memory only if it has
 * the same format and offset. Integers are rounded without dither. */
onda_status onda_block_copy(onda_block_copier *copier, int channels, onda_buffer to,
                            onda_block from, onda_error *error);

/* Frees the copier's memory. It can be used again, with any number of channels. */
void onda_block_copier_release(onda_block_copier *copier);

#endif
