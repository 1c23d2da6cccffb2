/* repeat: passes the input on and keeps it, to give it again. */
#include "effect/core/spill.h"

enum {
    FOR_EVER,
    COUNT,
};

static const char *const dash[] = {"-", NULL};

static const onda_parameter parameters[] = {
    [FOR_EVER] = {"endless", ONDA_CHOICE, .choices = dash, .may_skip = true,
                  .help = "a dash in place of the count repeats for ever"},
    [COUNT] = {"count", ONDA_WHOLE_NUMBER, .max = 4294967295, .default_value = 1,
               .help = "how many more times"},
};

typedef struct repeat_state {
    onda_spill *spill;
    double rounds_left;
    int64_t at;
} repeat_state;

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_is_given(effect, FOR_EVER) && onda_is_given(effect, COUNT)) {
        return onda_fail_argument(error, effect, "give a count or -, not both");
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    repeat_state *state = effect->state;
    double rounds = onda_is_given(effect, FOR_EVER) ? HUGE_VAL : onda_value(effect, COUNT);
    *state = (repeat_state){.rounds_left = rounds};
    effect->idle = rounds == 0 || effect->in.frames == ONDA_ENDLESS;
    effect->time_scale = 1;
    double frames = (double)effect->in.frames * (rounds + 1);
    if (effect->in.frames > 0 || (effect->in.frames < 0 && isinf(rounds))) {
        effect->out.frames =
            fabs(frames) < (double)ONDA_MAX_FRAMES ? (int64_t)frames : ONDA_ENDLESS;
    }
    return effect->idle ? ONDA_OK : onda_spill_create(&state->spill, effect, error);
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
    return onda_spill_write(((repeat_state *)effect->state)->spill, flow->in, 0, flow->used, error);
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    repeat_state *state = effect->state;
    int64_t length = onda_spill_length(state->spill);
    while (state->rounds_left > 0 && length > 0 && flow->made < flow->out_frames) {
        onda_spill_view view;
        ONDA_TRY(onda_spill_from(state->spill, state->at, &view, error));
        onda_flow step = {view.planes, view.frames, flow->out, flow->out_frames,
                          .made = flow->made};
        state->at =
            (state->at + (int64_t)onda_flow_copy(&step, effect->in.channels, ONDA_ENDLESS)) %
            length;
        state->rounds_left -= state->at == 0;
        flow->made = step.made;
    }
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    onda_spill_close(((repeat_state *)effect->state)->spill);
}

const onda_effect_handler onda_repeat_effect = {
    .name = "repeat",
    .summary = "Plays the audio again. Long audio waits in a temporary file.",
    .example = "2",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH,
    .only_repeats = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(repeat_state),
    .options = options,
    .start = start,
    .process = process,
    .drain = drain,
    .stop = stop,
};
