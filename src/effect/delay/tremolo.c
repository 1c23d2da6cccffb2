/* tremolo: a sine LFO modulates the gain, downwards from 1. */
#include "effect/delay/lfo.h"
#include "effect/level/gains.h"

enum {
    SPEED,
    DEPTH,
};

static const onda_parameter parameters[] = {
    [SPEED] = {"speed", ONDA_FREQUENCY, .unit = "Hz", .max = 1e6, .required = true, .live = true,
               .help = "the modulation frequency"},
    [DEPTH] = {"depth", ONDA_NUMBER, .unit = "%", .max = 100, .default_value = 40, .live = true,
               .help = "how far the level dips"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    *(onda_lfo *)effect->state = (onda_lfo){.wave = ONDA_SINE, .first = 1};
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    onda_lfo *sweep = effect->state;
    sweep->span = -onda_value(effect, DEPTH) / 100;
    onda_lfo_set_period(sweep, onda_lfo_period(effect, onda_value(effect, SPEED)));
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    onda_lfo *sweep = effect->state;
    double gains[ONDA_CHUNK];
    onda_lfo_kernel_for(effect->kernels)->fill(sweep, 0, gains, frames);
    sweep->frames += (double)frames;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_gains_kernel_for(effect->kernels)->apply(out[c], in[c], gains, frames);
    }
}

const onda_effect_handler onda_tremolo_effect = {
    .name = "tremolo",
    .summary = "Modulates the level with a sine wave.",
    .example = "6 50",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(onda_lfo),
    .start = start,
    .update = update,
    .transform = transform,
};
