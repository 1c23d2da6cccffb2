#include "effect/support/blocks.h"

static int64_t length_for(const onda_blocks *blocks, int64_t frames)
{
    double length = floor((double)frames * blocks->ratio + 0.5);
    if (!onda_is_count(frames)) {
        return frames;
    }
    return length < (double)ONDA_MAX_FRAMES ? (int64_t)length : ONDA_UNKNOWN_LENGTH;
}

onda_status onda_blocks_start(onda_effect *effect, onda_error *error)
{
    onda_blocks *blocks = effect->state;
    blocks->ratio = blocks->ratio != 0 ? blocks->ratio : 1;
    effect->time_scale = blocks->ratio;
    effect->out.frames = length_for(blocks, effect->in.frames);
    ONDA_TRY(onda_fifo_init(&blocks->in, effect, effect->in.channels, blocks->window, error));
    ONDA_TRY(onda_fifo_init(&blocks->out, effect, effect->out.channels, blocks->max_made, error));
    onda_fifo_add_silence(&blocks->in, blocks->lead_in);
    return ONDA_OK;
}

static void step(onda_effect *effect)
{
    onda_blocks *blocks = effect->state;
    blocks->step(effect);
    size_t early = onda_min(blocks->latency, blocks->out.count);
    onda_fifo_drop(&blocks->out, early);
    blocks->latency -= early;
}

onda_status onda_blocks_process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    onda_blocks *blocks = effect->state;
    for (;;) {
        blocks->given += (int64_t)onda_fifo_pop(&blocks->out, flow, SIZE_MAX);
        if (blocks->out.count > 0) {
            return ONDA_OK;
        }
        blocks->taken += (int64_t)onda_fifo_push(&blocks->in, flow, SIZE_MAX);
        if (blocks->in.count < blocks->window) {
            return ONDA_OK;
        }
        step(effect);
    }
}

onda_status onda_blocks_drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    onda_blocks *blocks = effect->state;
    size_t due = onda_min_left(flow->out_frames, length_for(blocks, blocks->taken) - blocks->given);
    while (due > 0 && blocks->out.count == 0) {
        onda_fifo_add_silence(&blocks->in, blocks->window - blocks->in.count);
        step(effect);
    }
    blocks->given += (int64_t)onda_fifo_pop(&blocks->out, flow, due);
    return ONDA_OK;
}
