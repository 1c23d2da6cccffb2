/* flanger: the input and a copy of it under a swept delay. */
#include "effect/delay/comb.h"
#include "effect/delay/ranges.h"

enum {
    INTERPOLATION,
    WAVE,
    DELAY,
    DEPTH,
    REGEN,
    WIDTH,
    SPEED,
    SHAPE,
    PHASE,
    LATE_INTERPOLATION,
};

static const char *const shapes[] = {"sine", "triangle", NULL};
static const char *const interpolations[] = {"none", "linear", "quadratic", NULL};

static const onda_parameter parameters[] = {
    [INTERPOLATION] = ONDA_INTERPOLATION_OPTION(ONDA_LINEAR, "linear"),
    [WAVE] = ONDA_WAVE_OPTION,
    [DELAY] = {"delay", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS,
               .max_slew = ONDA_DELAY_RAMP, .live = true, .may_skip = true,
               .help = "the minimum delay; a live change can reach 30 ms, or the initial delay"},
    [DEPTH] =
        {"depth", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS, .default_value = 2,
         .max_slew = ONDA_DELAY_RAMP, .live = true, .may_skip = true,
         .help =
             "the delay that the sweep adds; a live change can reach 10 ms, or the initial depth"},
    [REGEN] = {"regen", ONDA_NUMBER, .unit = "%", .min = -100, .max = 100, .live = true,
               .may_skip = true, .help = "the feedback"},
    [WIDTH] = {"width", ONDA_NUMBER, .unit = "%", .max = 1e6, .default_value = 71, .live = true,
               .may_skip = true, .help = "the delayed signal's level relative to the direct one"},
    [SPEED] = {"speed", ONDA_NUMBER, .unit = "Hz", .max = ONDA_MAX_SWEEP_HZ, .default_value = 0.5,
               .live = true, .may_skip = true, .help = "sweeps a second"},
    [SHAPE] = {"shape", ONDA_CHOICE, .choices = shapes, .may_skip = true,
               .help = "the sweep's wave, instead of -s or -t"},
    [PHASE] = {"phase", ONDA_NUMBER, .unit = "%", .max = 100, .default_value = 25, .max_slew = 100,
               .live = true, .may_skip = true,
               .help = "the sweep's phase shift from each channel to the next"},
    [LATE_INTERPOLATION] = {"interp", ONDA_CHOICE, .choices = interpolations,
                            .help = "the interpolation, instead of -n, -l or -q"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    double longest_ms =
        onda_comb_limit_delay(effect, DELAY, 30) + onda_comb_limit_delay(effect, DEPTH, 10);
    return onda_comb_start(effect, longest_ms, error);
}

static double word_or_option(const onda_effect *effect, size_t word, size_t option)
{
    return onda_value(effect, onda_is_given(effect, word) ? word : option);
}

static void update(onda_effect *effect)
{
    onda_comb *comb = effect->state;
    double shortest = onda_value(effect, DELAY) * effect->in.rate / 1000;
    double longest = shortest + onda_value(effect, DEPTH) * effect->in.rate / 1000;
    double width = onda_value(effect, WIDTH) / 100;
    comb->sweep.wave = (onda_wave)word_or_option(effect, SHAPE, WAVE);
    comb->sweep.first = effect->ramping ? shortest : floor(shortest + 0.5);
    comb->sweep.span = (effect->ramping ? longest : floor(longest + 0.5)) - comb->sweep.first;
    onda_lfo_set_period(&comb->sweep,
                        fmax(floor(onda_lfo_period(effect, onda_value(effect, SPEED))), 1));
    comb->lead = onda_value(effect, PHASE) / 100;
    comb->interpolation =
        (onda_interpolation)word_or_option(effect, LATE_INTERPOLATION, INTERPOLATION);
    comb->lags = true;
    comb->input_gain = 1;
    comb->feedback = onda_value(effect, REGEN) / 100;
    /* These weights keep the maximum gain at 1. */
    comb->direct = 1 / (1 + width);
    comb->wet = width / (1 + width) * (1 - fabs(comb->feedback));
}

const onda_effect_handler onda_flanger_effect = {
    .name = "flanger",
    .summary = "Sweeps a comb of notches through the sound.",
    .example = "1 3 40 71 0.8 triangle 25 quadratic",
    ONDA_PARAMETERS(parameters),
    .start = start,
    .update = update,
    ONDA_COMB_ROUTINES,
};
