/* overdrive: mixes half the input with three quarters of a copy that has passed a cubic soft
 * clipper and a DC blocker. */
#include "effect/filter/section.h"
#include "effect/level/curves.h"
#include "effect/support/delay_line.h"

enum {
    GAIN,
    COLOR,
};

static const onda_parameter parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .unit = "dB", .max = 100, .default_value = 20, .live = true,
              .help = "the gain before clipping; if it starts at 0, the effect does nothing"},
    [COLOR] = {"color", ONDA_NUMBER, .max = 100, .default_value = 20, .live = true,
               .alias = "colour", .help = "the amount of even harmonics"},
};

typedef struct overdrive_state {
    onda_section blocker;
    double **clipped;
    double gain;
    /* The wet mix, from 0 to 1. An effect that started idle fades in when its gain is raised. */
    double presence;
} overdrive_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    overdrive_state *state = effect->state;
    effect->idle = onda_value(effect, GAIN) == 0;
    state->presence = !effect->idle;
    ONDA_TRY(onda_section_init(&state->blocker, effect, error));
    onda_section_tune(&state->blocker, (onda_biquad){1, -1, 0, 1, -0.995, 0});
    state->clipped = onda_arena_alloc_planes(effect, effect->in.channels, ONDA_CHUNK);
    return state->clipped ? ONDA_OK : onda_fail_memory(error);
}

static void update(onda_effect *effect)
{
    overdrive_state *state = effect->state;
    state->gain = onda_from_db(onda_value(effect, GAIN));
    if (state->gain > 1) {
        state->presence = fmin(state->presence + 100 / effect->in.rate, 1);
    }
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    overdrive_state *state = effect->state;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)
            ->cubic(state->clipped[c], in[c], frames, state->gain, onda_value(effect, COLOR) / 200);
    }
    state->blocker.run(&state->blocker, (const double *const *)state->clipped, state->clipped,
                       frames);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_mix_two(effect, out[c], 1 - 0.5 * state->presence, in[c], 0.75 * state->presence,
                     state->clipped[c], frames);
    }
}

const onda_effect_handler onda_overdrive_effect = {
    .name = "overdrive",
    .summary = "Distorts, like an amplifier that is driven too hard.",
    .example = "10 30",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(overdrive_state),
    .start = start,
    .update = update,
    .transform = transform,
};
