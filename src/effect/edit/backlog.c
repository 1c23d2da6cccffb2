#include "effect/edit/backlog.h"

onda_status onda_backlog_init(onda_backlog *backlog, onda_effect *effect, size_t max_frames,
                              onda_error *error)
{
    int channels = effect->in.channels;
    *backlog = (onda_backlog){0};
    if (max_frames > ONDA_MAX_HELD_SAMPLES / (size_t)channels) {
        return onda_spill_create_bounded(&backlog->spill, effect, channels, error);
    }
    return onda_fifo_init(&backlog->fifo, effect, channels, max_frames, error);
}

void onda_backlog_close(onda_backlog *backlog)
{
    onda_spill_close(backlog->spill);
    backlog->spill = NULL;
}

onda_status onda_backlog_push(onda_backlog *backlog, onda_flow *flow, size_t frames,
                              onda_error *error)
{
    backlog->count += frames;
    if (!backlog->spill) {
        onda_fifo_push(&backlog->fifo, flow, frames);
        return ONDA_OK;
    }
    flow->used += frames;
    return onda_spill_write(backlog->spill, flow->in, flow->used - frames, frames, error);
}

onda_status onda_backlog_pop(onda_backlog *backlog, onda_flow *flow, onda_error *error)
{
    if (!backlog->spill) {
        backlog->count -= onda_fifo_pop(&backlog->fifo, flow, SIZE_MAX);
        return ONDA_OK;
    }
    size_t count = onda_min(backlog->count, flow->out_frames - flow->made);
    int64_t first = onda_spill_length(backlog->spill) - (int64_t)backlog->count;
    ONDA_TRY(onda_spill_read(backlog->spill, first, flow->out, flow->made, count, error));
    flow->made += count;
    backlog->count -= count;
    if (backlog->count == 0) {
        onda_spill_clear(backlog->spill);
    }
    return ONDA_OK;
}

void onda_backlog_clear(onda_backlog *backlog)
{
    backlog->count = 0;
    if (backlog->spill) {
        onda_spill_clear(backlog->spill);
    } else {
        onda_fifo_drop(&backlog->fifo, backlog->fifo.count);
    }
}
