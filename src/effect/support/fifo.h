/* A FIFO of audio frames, which are always contiguous in memory. */
#ifndef ONDA_EFFECT_SUPPORT_FIFO_H
#define ONDA_EFFECT_SUPPORT_FIFO_H

#include "effect/core/toolkit.h"

typedef struct onda_fifo {
    double **planes;
    int channels;
    size_t
        /* The most frames that it holds. The planes are longer, so that they are rarely
         * compacted. */
        max_frames;
    size_t capacity;
    size_t start;
    size_t count;
} onda_fifo;

/* The memory comes from the effect's arena. It is safe to read two vectors past the last frame. */
onda_status onda_fifo_init(onda_fifo *fifo, onda_effect *effect, int channels, size_t max_frames,
                           onda_error *error);

static inline double *onda_fifo_at(const onda_fifo *fifo, int channel)
{
    return fifo->planes[channel] + fifo->start;
}

/* Appends uninitialised frames, which must fit, and returns the index of the first. */
size_t onda_fifo_extend(onda_fifo *fifo, size_t frames);
void onda_fifo_add_silence(onda_fifo *fifo, size_t frames);
void onda_fifo_drop(onda_fifo *fifo, size_t frames);

/* These move up to `frames` from a flow's input, or to its output, and return how many were
 * moved. */
size_t onda_fifo_push(onda_fifo *fifo, onda_flow *flow, size_t frames);
size_t onda_fifo_pop(onda_fifo *fifo, onda_flow *flow, size_t frames);

#endif
