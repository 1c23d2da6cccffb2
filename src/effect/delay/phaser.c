/* phaser: feedback through a delay that is swept from one frame to its full length. */
#include "effect/delay/comb.h"
#include "effect/delay/ranges.h"

enum {
    INTERPOLATION,
    WAVE,
    GAIN_IN,
    GAIN_OUT,
    DELAY,
    DECAY,
    SPEED,
    SHAPE,
};

static const char *const shapes[] = {"-s", "-t", NULL};

static const onda_parameter parameters[] = {
    [INTERPOLATION] = ONDA_INTERPOLATION_OPTION(ONDA_NEAREST, "none"),
    [WAVE] = ONDA_WAVE_OPTION,
    [GAIN_IN] = {"gain_in", ONDA_ANY_GAIN, .default_value = 0.4, .live = true, .may_skip = true,
                 .help = "the gain of the input"},
    [GAIN_OUT] = {"gain_out", ONDA_ANY_GAIN, .default_value = 0.74, .live = true, .may_skip = true,
                  .help = "the gain of the output"},
    [DELAY] = {"delay", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS, .default_value = 3,
               .max_slew = ONDA_DELAY_RAMP, .live = true, .may_skip = true,
               .help = "the maximum delay; a live change can reach 5 ms, or the initial delay"},
    [DECAY] = {"decay", ONDA_ANY_GAIN, .default_value = 0.4, .live = true, .may_skip = true,
               .alias = "regen", .help = "the feedback"},
    [SPEED] = {"speed", ONDA_NUMBER, .unit = "Hz", .max = ONDA_MAX_SWEEP_HZ, .default_value = 0.5,
               .live = true, .may_skip = true, .help = "sweeps a second"},
    [SHAPE] = {"shape", ONDA_CHOICE, .choices = shapes,
               .help = "the sweep's wave, which may also come first"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    if (fabs(onda_value(effect, DECAY)) > 1) {
        onda_warn_effect(effect, "with a decay beyond 1, the feedback grows until it clips");
    }
    return onda_comb_start(effect, onda_comb_limit_delay(effect, DELAY, 5), error);
}

static void update(onda_effect *effect)
{
    onda_comb *comb = effect->state;
    double period = fmax(floor(onda_lfo_period(effect, onda_value(effect, SPEED)) + 0.5), 1);
    comb->sweep.wave = (onda_wave)onda_value(effect, onda_is_given(effect, SHAPE) ? SHAPE : WAVE);
    if (comb->sweep.period == 0) { /* SoX starts a whole number of frames into its wave. */
        comb->sweep.origin = floor(period / 4 + 0.5) - period / 4;
    }

    comb->sweep.span = fmax(floor(onda_value(effect, DELAY) * effect->in.rate / 1000 + 0.5) - 1, 0);
    onda_lfo_set_period(&comb->sweep, period);
    comb->interpolation = (onda_interpolation)onda_value(effect, INTERPOLATION);
    /* Without interpolation, halves round down. */
    comb->sweep.first = comb->interpolation == ONDA_NEAREST ? 1 - 1e-9 : 1;
    comb->input_gain = onda_value(effect, GAIN_IN);
    comb->feedback = onda_value(effect, DECAY);
    comb->loop_gain = onda_value(effect, GAIN_OUT);
}

const onda_effect_handler onda_phaser_effect = {
    .name = "phaser",
    .summary = "Sweeps a comb of resonances through the sound.",
    .example = "0.8 0.74 3 0.4 0.5 -t",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .start = start,
    .update = update,
    ONDA_COMB_ROUTINES,
};
