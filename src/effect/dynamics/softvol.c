/* softvol: a gain that drops at once to keep each peak from clipping, and recovers
 * exponentially. */
#include "dsp/approximate.h"
#include "effect/level/gains.h"
#include "effect/support/delay_line.h"

enum {
    VOLUME,
    DOUBLE_TIME,
    HEADROOM,
};

#define MAX_VOLUME 1e9

static const onda_parameter parameters[] = {
    [VOLUME] = {"volume", ONDA_NUMBER, .max = MAX_VOLUME, .default_value = 1, .live = true,
                .help = "the gain to start with, as a ratio"},
    [DOUBLE_TIME] = {"double_time", ONDA_NUMBER, .unit = "s", .max = 1e9, .live = true,
                     .help = "the time in which the gain doubles; 0 for never"},
    [HEADROOM] = {"headroom", ONDA_NUMBER, .unit = "dB", .max = 200, .live = true,
                  .help = "the margin to leave below full scale"},
};

typedef struct softvol_state {
    double gain;
    double volume; /* The parameter's last value. A change to it scales the gain in proportion. */
    double growth;
    double top;
} softvol_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    *(softvol_state *)effect->state = (softvol_state){0};
    effect->max_gain = 0;
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    softvol_state *state = effect->state;
    double volume = onda_value(effect, VOLUME);
    double frames = onda_value(effect, DOUBLE_TIME) * effect->in.rate;
    state->gain = state->volume > 0 ? state->gain * (volume / state->volume) : volume;
    state->volume = volume;
    state->growth = frames > 0 ? exp2(1 / fmax(frames, 1)) : 1;
    state->top = onda_from_db(-onda_value(effect, HEADROOM)) * (1 - 0x1p-50);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    softvol_state *state = effect->state;
    double gains[ONDA_CHUNK] = {0};
    for (int c = 0; c < effect->in.channels; c++) {
        onda_gains_kernel_for(effect->kernels)->raise(gains, in[c], frames);
    }
    double gain = state->gain;
    for (size_t i = 0; i < frames; i++) {
        gains[i] = onda_fmin(gain, onda_fmin(state->top / gains[i], MAX_VOLUME));
        gain = gains[i] * state->growth;
    }
    state->gain = gain;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_gains_kernel_for(effect->kernels)->apply(out[c], in[c], gains, frames);
    }
}

const onda_effect_handler onda_softvol_effect = {
    .name = "softvol",
    .summary = "Applies a gain that drops just enough whenever a sample would clip, and can slowly "
               "recover.",
    .example = "8 10 1",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(softvol_state),
    .start = start,
    .update = update,
    .transform = transform,
};
