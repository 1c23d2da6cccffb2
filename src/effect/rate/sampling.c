/* upsample and downsample: change the rate by a whole factor, with no filter. */
#include "effect/core/toolkit.h"

static const onda_parameter up_parameters[] = {
    {"factor", ONDA_WHOLE_NUMBER, .min = 1, .max = 256, .default_value = 2,
     .help = "the output frames for each input frame"},
};

static const onda_parameter down_parameters[] = {
    {"factor", ONDA_WHOLE_NUMBER, .min = 1, .max = 16384, .default_value = 2,
     .help = "keep one frame in this many"},
};

/* The state is the number of frames to insert or drop before the next input frame is kept. */
static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    int64_t factor = (int64_t)onda_value(effect, 0);
    int64_t frames = effect->in.frames;
    bool is_up = effect->handler->parameters == up_parameters;
    *(size_t *)effect->state = 0;
    effect->idle = factor == 1;
    effect->time_scale = is_up ? (double)factor : 1 / (double)factor;
    effect->out.rate = is_up ? effect->in.rate * (double)factor : effect->in.rate / (double)factor;
    if (onda_is_count(frames)) {
        effect->out.frames = is_up ? frames * factor : (frames + factor - 1) / factor;
    }
    return ONDA_OK;
}

static onda_status spread(onda_effect *effect, onda_flow *flow, size_t frames, onda_error *error)
{
    (void)error;
    size_t *gap = effect->state;
    size_t factor = (size_t)onda_value(effect, 0);
    flow->made = onda_min(flow->out_frames, *gap + frames * factor);
    flow->used = flow->made > *gap ? (flow->made - *gap + factor - 1) / factor : 0;
    onda_clear_frames(flow->out, 0, effect->in.channels, flow->made);
    for (int c = 0; c < effect->in.channels; c++) {
        for (size_t i = 0, at = *gap, count = flow->used; i < count; i++, at += factor) {
            flow->out[c][at] = flow->in[c][i];
        }
    }
    *gap += flow->used * factor - flow->made;
    return ONDA_OK;
}

static onda_status process_up(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    return spread(effect, flow, flow->in_frames, error);
}

static onda_status drain_up(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    return spread(effect, flow, 0, error);
}

static onda_status process_down(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    size_t *gap = effect->state;
    size_t factor = (size_t)onda_value(effect, 0);
    flow->used = onda_min(flow->in_frames, *gap + flow->out_frames * factor);
    flow->made = flow->used > *gap ? (flow->used - *gap + factor - 1) / factor : 0;
    for (int c = 0; c < effect->in.channels; c++) {
        for (size_t i = 0, at = *gap, count = flow->made; i < count; i++, at += factor) {
            flow->out[c][i] = flow->in[c][at];
        }
    }
    *gap += flow->made * factor - flow->used;
    return ONDA_OK;
}

#define ROUTINES                                                                                   \
    .changes = ONDA_CHANGES_RATE | ONDA_CHANGES_LENGTH, .is_provisional = true,                    \
    .state_size = sizeof(size_t), .start = start

const onda_effect_handler onda_upsample_effect = {
    .name = "upsample",
    .summary = "Puts zeros between the samples. Give the output the new rate, or a chain converts "
               "it back.",
    .example = "3",
    ONDA_PARAMETERS(up_parameters),
    .process = process_up,
    .drain = drain_up,
    ROUTINES,
};

const onda_effect_handler onda_downsample_effect = {
    .name = "downsample",
    .summary = "Drops samples, and lets the rest alias. Give the output the new rate, or a chain "
               "converts it back.",
    .example = "3",
    ONDA_PARAMETERS(down_parameters),
    .process = process_down,
    ROUTINES,
};
