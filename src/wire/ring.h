/* A ring buffer of bytes. If the capacity and every count are whole frames, so is every span. */
#ifndef ONDA_WIRE_RING_H
#define ONDA_WIRE_RING_H

#include <onda/base.h>

#include <stdlib.h>
#include <string.h>

typedef struct onda_ring {
    uint8_t *bytes; /* The owner releases this with free(). */
    size_t capacity;
    size_t start;
    size_t used;
} onda_ring;

/* Replaces a zeroed or earlier ring with an empty one. Returns false if out of memory. */
static inline bool onda_ring_allocate(onda_ring *ring, size_t capacity)
{
    free(ring->bytes);
    uint8_t *bytes = malloc(capacity + 1);
    *ring = (onda_ring){bytes, bytes ? capacity : 0, 0, 0};
    return bytes != NULL;
}

static inline void onda_ring_clear(onda_ring *ring)
{
    ring->start = ring->used = 0;
}

static inline size_t onda_ring_space(const onda_ring *ring)
{
    return ring->capacity - ring->used;
}

/* Returns the oldest contiguous span of bytes, and sets *count to its length. */
static inline uint8_t *onda_ring_front(const onda_ring *ring, size_t *count)
{
    size_t to_end = ring->capacity - ring->start;
    *count = ring->used < to_end ? ring->used : to_end;
    return ring->bytes + ring->start;
}

static inline void onda_ring_drop(onda_ring *ring, size_t count)
{
    ring->used -= count;
    ring->start += count;
    ring->start -= ring->start >= ring->capacity ? ring->capacity : 0;
}

/* Returns the next contiguous free span, and sets *count to its length. The caller adds the number
 * of bytes that it writes there to `used`. */
static inline uint8_t *onda_ring_back(const onda_ring *ring, size_t *count)
{
    size_t end = ring->start + ring->used;
    bool wraps = end >= ring->capacity;
    *count = wraps ? onda_ring_space(ring) : ring->capacity - end;
    return ring->bytes + (wraps ? end - ring->capacity : end);
}

/* onda_ring_put and onda_ring_get copy as many bytes as they can, and return that number. */
static inline size_t onda_ring_put(onda_ring *ring, const void *bytes, size_t count)
{
    size_t done = 0;
    for (size_t span = 0; done < count && onda_ring_space(ring) > 0; done += span) {
        uint8_t *to = onda_ring_back(ring, &span);
        span = span < count - done ? span : count - done;
        memcpy(to, (const uint8_t *)bytes + done, span);
        ring->used += span;
    }
    return done;
}

static inline size_t onda_ring_get(onda_ring *ring, void *bytes, size_t count)
{
    size_t done = 0;
    for (size_t span = 0; done < count && ring->used > 0; done += span) {
        const uint8_t *from = onda_ring_front(ring, &span);
        span = span < count - done ? span : count - done;
        memcpy((uint8_t *)bytes + done, from, span);
        onda_ring_drop(ring, span);
    }
    return done;
}

#endif
