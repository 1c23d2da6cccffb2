/* Planar buffers: one aligned array for each channel. */
#ifndef ONDA_BASE_PLANES_H
#define ONDA_BASE_PLANES_H

#include "base/error.h"
#include "os/memory.h"

/* Allocates zeroed, aligned memory, to be released with onda_free_aligned. Returns NULL if memory
 * runs out or the size overflows. */
void *onda_alloc_aligned(size_t count, size_t size);

/* Allocates zeroed planes, with one vector of padding after each. One onda_free_aligned releases
 * the planes and the array of pointers. */
void **onda_planes_alloc(int channels, size_t frames, size_t sample_bytes);

static inline double **onda_planes_alloc_double(int channels, size_t frames)
{
    return (double **)onda_planes_alloc(channels, frames, sizeof(double));
}

/* Returns the number of frames for which two blocks of doubles fit in the first-level cache. */
size_t onda_block_frames(int channels);

/* Copies frames between planes. The source and destination may overlap. */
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
