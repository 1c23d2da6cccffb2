#include "base/planes.h"

#include "base/size.h"

#include <stdlib.h>
#include <string.h>

void *onda_alloc_aligned(size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        return NULL;
    }
    bytes = onda_round_up(bytes + 1, ONDA_ALIGNMENT);
    void *memory = onda_os_alloc_aligned(bytes);
    if (memory) {
        memset(memory, 0, bytes);
    }
    return memory;
}

void **onda_planes_alloc(int channels, size_t frames, size_t sample_bytes)
{
    size_t count = (size_t)channels;
    if (frames > SIZE_MAX / 4 / sample_bytes / count) {
        return NULL;
    }
    /* An odd number of cache lines from plane to plane spreads them over the cache's sets. */
    size_t lines = (onda_round_up(frames * sample_bytes, ONDA_ALIGNMENT) / ONDA_ALIGNMENT + 1) | 1;
    size_t stride = lines * ONDA_ALIGNMENT;
    size_t pointer_bytes = onda_round_up(count * sizeof(void *), ONDA_ALIGNMENT);
    void **planes = onda_alloc_aligned(1, pointer_bytes + count * stride);
    for (size_t i = 0; planes && i < count; i++) {
        planes[i] = (char *)planes + pointer_bytes + i * stride;
    }
    return planes;
}

size_t onda_block_frames(int channels)
{
    enum {
        BLOCK_SAMPLES = 2048,
        MIN_FRAMES = 128
    };
    return onda_round_up(BLOCK_SAMPLES / (size_t)channels, MIN_FRAMES);
}

void onda_planes_copy(void *const *to, size_t to_offset, const void *const *from,
                      size_t from_offset, int channels, size_t frames, size_t sample_bytes)
{
    for (int c = 0; c < channels && frames; c++) {
        memmove(onda_at(to[c], to_offset, sample_bytes),
                onda_at(from[c], from_offset, sample_bytes), frames * sample_bytes);
    }
}

void onda_planes_clear(void *const *planes, size_t offset, int channels, size_t frames,
                       size_t sample_bytes)
{
    for (int c = 0; c < channels && frames; c++) {
        memset(onda_at(planes[c], offset, sample_bytes), 0, frames * sample_bytes);
    }
}
