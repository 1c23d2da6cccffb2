/* Arithmetic on sizes and lengths. */
#ifndef ONDA_BASE_SIZE_H
#define ONDA_BASE_SIZE_H

#include <onda/base.h>

#define ONDA_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The maximum length. No real audio comes near it (a year at the highest rate is 2^50.5 frames), a
 * double holds it exactly, and a thousand such lengths add up without overflow. */
#define ONDA_MAX_FRAMES (INT64_C(1) << 53)

static inline size_t onda_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t onda_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* Returns the smaller of `count` and `left`, or 0 if `left` is negative. */
static inline size_t onda_min_left(size_t count, int64_t left)
{
    if (left <= 0) {
        return 0;
    }
    return (uint64_t)left < count ? (size_t)left : count;
}

static inline size_t onda_round_up(size_t count, size_t multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

/* Tells whether a length is an actual number of frames, and is neither unknown nor endless. */
static inline bool onda_is_count(int64_t length)
{
    return length >= 0 && length != ONDA_ENDLESS;
}

/* The sum of two lengths, either of which may be unknown or endless. */
static inline int64_t onda_add_lengths(int64_t a, int64_t b)
{
    if (a == ONDA_ENDLESS || b == ONDA_ENDLESS) {
        return ONDA_ENDLESS;
    }
    return a < 0 || b < 0 || a > ONDA_MAX_FRAMES - b ? ONDA_UNKNOWN_LENGTH : a + b;
}

#endif
