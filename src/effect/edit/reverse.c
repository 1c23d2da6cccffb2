/* reverse: keeps all the input, and gives it back from the end. */
#include "effect/core/spill.h"

typedef struct reverse_state {
    onda_spill *spill;
    int64_t frames_left;
} reverse_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    reverse_state *state = effect->state;
    *state = (reverse_state){0};
    effect->time_scale = 0;
    return onda_spill_create(&state->spill, effect, error);
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    reverse_state *state = effect->state;
    flow->used = flow->in_frames;
    state->frames_left += (int64_t)flow->used;
    return onda_spill_write(state->spill, flow->in, 0, flow->used, error);
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    reverse_state *state = effect->state;
    onda_spill_view view;
    ONDA_TRY(onda_spill_before(state->spill, state->frames_left, &view, error));
    size_t count = flow->made = onda_min(view.frames, flow->out_frames);
    for (int c = 0; c < effect->in.channels; c++) {
        for (size_t i = 0; i < count; i++) {
            flow->out[c][i] = view.planes[c][view.frames - 1 - i];
        }
    }
    state->frames_left -= (int64_t)count;
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    onda_spill_close(((reverse_state *)effect->state)->spill);
}

const onda_effect_handler onda_reverse_effect = {
    .name = "reverse",
    .summary = "Plays the audio backwards. Long audio waits in a temporary file.",
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(reverse_state),
    .start = start,
    .process = process,
    .drain = drain,
    .stop = stop,
};
