/* Planar buffers: one aligned array for each channel. */
#ifndef ONDA_BASE_PLANES_H
#define ONDA_BASE_PLANES_H

#include "base/error.h"

/* A cache line, and the widest vector. */
#define ONDA_ALIGNMENT 64

/* Zeroed and aligned memory for free(); NULL if there is none or the size overflows. */
void *onda_alloc_aligned(size_t count, size_t size);

/* Zeroed planes, with a vector of slack after each. One free() releases them and the pointers. */
void **onda_planes_alloc(int channels, size_t frames, size_t sample_bytes);

static inline double **onda_planes_alloc_double(int channels, size_t frames)
{
    return (double **)onda_planes_alloc(channels, frames, sizeof(double));
}

/* Frames for a block of doubles that stays in the first-level cache beside its neighbour. */
size_t onda_block_frames(int channels);

/* The two ranges may overlap. */
void onda_planes_copy(void *const *to, size_t to_offset, const void *const *from,
                      size_t from_offset, int channels, size_t frames, size_t sample_bytes);
void onda_planes_clear(void *const *planes, size_t offset, int channels, size_t frames,
                       size_t sample_bytes);

/* The address of a sample in an array whose type is chosen at run time. */
static inline void *onda_at(const void *samples, size_t index, size_t sample_bytes)
{
    return (char *)samples + index * sample_bytes;
}

#endif
