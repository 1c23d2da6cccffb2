#include "effect/support/fifo.h"

#include "base/planes.h"

onda_status onda_fifo_init(onda_fifo *fifo, onda_effect *effect, int channels, size_t max_frames,
                           onda_error *error)
{
    size_t capacity = max_frames + max_frames / 2 + onda_block_frames(channels);
    size_t slack = 2 * ONDA_ALIGNMENT / sizeof(double);
    *fifo = (onda_fifo){onda_arena_alloc_planes(effect, channels, capacity + slack),
                        channels,
                        max_frames,
                        capacity,
                        0,
                        0};
    return fifo->planes ? ONDA_OK : onda_fail_memory(error);
}

size_t onda_fifo_extend(onda_fifo *fifo, size_t frames)
{
    if (fifo->start + fifo->count + frames > fifo->capacity) {
        onda_copy_frames(fifo->planes, 0, (const double *const *)fifo->planes, fifo->start,
                         fifo->channels, fifo->count);
        fifo->start = 0;
    }
    fifo->count += frames;
    return fifo->count - frames;
}

void onda_fifo_add_silence(onda_fifo *fifo, size_t frames)
{
    size_t at = onda_fifo_extend(fifo, frames);
    onda_clear_frames(fifo->planes, fifo->start + at, fifo->channels, frames);
}

void onda_fifo_drop(onda_fifo *fifo, size_t frames)
{
    fifo->count -= frames;
    fifo->start = fifo->count > 0 ? fifo->start + frames : 0;
}

size_t onda_fifo_push(onda_fifo *fifo, onda_flow *flow, size_t frames)
{
    frames =
        onda_min(onda_min(frames, fifo->max_frames - fifo->count), flow->in_frames - flow->used);
    size_t at = onda_fifo_extend(fifo, frames);
    onda_copy_frames(fifo->planes, fifo->start + at, flow->in, flow->used, fifo->channels, frames);
    flow->used += frames;
    return frames;
}

size_t onda_fifo_pop(onda_fifo *fifo, onda_flow *flow, size_t frames)
{
    frames = onda_min(onda_min(frames, fifo->count), flow->out_frames - flow->made);
    onda_copy_frames(flow->out, flow->made, (const double *const *)fifo->planes, fifo->start,
                     fifo->channels, frames);
    onda_fifo_drop(fifo, frames);
    flow->made += frames;
    return frames;
}
