/* Audio that waits, first in and first out, and always lies in one piece. */
#ifndef ONDA_EFFECT_SUPPORT_FIFO_H
#define ONDA_EFFECT_SUPPORT_FIFO_H

#include "effect/core/toolkit.h"

typedef struct onda_fifo {
    double **planes;
    int channels;
    size_t
        max_frames; /* Frames that it holds. The planes are longer, so that little is ever moved. */
    size_t capacity;
    size_t start;
    size_t count;
} onda_fifo;

/* The memory is allotted to the effect. Two vectors may be read beyond the last frame. */
onda_status onda_fifo_init(onda_fifo *fifo, onda_effect *effect, int channels, size_t max_frames,
                           onda_error *error);

static inline double *onda_fifo_at(const onda_fifo *fifo, int channel)
{
    return fifo->planes[channel] + fifo->start;
}

/* Adds frames, for which there must be room, to be filled in; returns the index of the first. */
size_t onda_fifo_extend(onda_fifo *fifo, size_t frames);
void onda_fifo_add_silence(onda_fifo *fifo, size_t frames);
void onda_fifo_drop(onda_fifo *fifo, size_t frames);

/* Each moves up to `frames` from a flow's input, or to its output, and returns how many. */
size_t onda_fifo_push(onda_fifo *fifo, onda_flow *flow, size_t frames);
size_t onda_fifo_pop(onda_fifo *fifo, onda_flow *flow, size_t frames);

#endif
