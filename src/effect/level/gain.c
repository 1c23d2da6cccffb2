/* gain and norm: a gain in decibels, from the present level or from a peak at full scale. */
#include "effect/level/ramp.h"

#include <math.h>

typedef struct gain_state {
    onda_ramp ramp;
    double peak; /* Taken as full scale. */
    double decibels;
    double factor;
} gain_state;

enum {
    NORMALIZE
};

static const onda_parameter gain_parameters[] = {
    [NORMALIZE] = {"normalize", ONDA_SWITCH, "n", .help = "first bring the peak to full scale"},
    {"gain", ONDA_NUMBER, .unit = "dB", .least = -1000, .greatest = 1000, .live = true,
     .help = "the change of level"},
};

static const onda_parameter norm_parameters[] = {
    {"level", ONDA_NUMBER, .unit = "dB", .least = -1000, .greatest = 1000, .live = true,
     .help = "the peak's level, from full scale"},
};

/* The decibels are the last parameter of both effects. */
static double factor(const onda_effect *effect)
{
    gain_state *state = effect->state;
    double decibels = onda_value(effect, effect->handler->parameter_count - 1);
    if (decibels != state->decibels) {
        double level = pow(10, decibels / 20);
        state->decibels = decibels;
        state->factor = level / state->peak;
        /* Rounding must not lift a peak at full scale beyond it. */
        if (state->factor * state->peak > level) {
            state->factor = nextafter(state->factor, 0);
        }
    }
    return state->factor;
}

static void settle(onda_effect *effect, double peak)
{
    gain_state *state = effect->state;
    *state = (gain_state){.peak = peak, .decibels = (double)NAN};
    onda_ramp_start(&state->ramp, effect, factor(effect));
}

static onda_status start_norm(onda_effect *effect, onda_error *error)
{
    (void)error;
    ((gain_state *)effect->state)->peak = 0;
    effect->needs_scan = true;
    effect->out.precision = ONDA_FULL_PRECISION;
    return ONDA_OK;
}

static onda_status start_gain(onda_effect *effect, onda_error *error)
{
    if (onda_value(effect, NORMALIZE) != 0) {
        return start_norm(effect, error);
    }
    settle(effect, 1);
    return ONDA_OK;
}

static void scan(onda_effect *effect, const double *const *in, size_t frames)
{
    gain_state *state = effect->state;
    for (int c = 0; c < effect->in.channels; c++) {
        state->peak = fmax(state->peak, effect->kernels->vector->peak(in[c], frames));
    }
}

static onda_status scanned(onda_effect *effect, onda_error *error)
{
    (void)error;
    const double silence = 1e-200; /* Any lower, and the factor could overflow. */
    double peak = ((gain_state *)effect->state)->peak;
    settle(effect, peak > silence ? peak : 1);
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    onda_ramp_process(&((gain_state *)effect->state)->ramp, effect, factor(effect), flow);
    return ONDA_OK;
}

const onda_effect_handler onda_gain_effect = {
    .name = "gain",
    .summary = "Changes the level by a number of decibels.",
    ONDA_PARAMETERS(gain_parameters),
    .missing_letters = "eBbrlh",
    .follows_when_idle = true,
    .state_size = sizeof(gain_state),
    .start = start_gain,
    .scan = scan,
    .scanned = scanned,
    .process = process,
};

const onda_effect_handler onda_norm_effect = {
    .name = "norm",
    .summary = "Brings the peak to a level, as gain -n does.",
    ONDA_PARAMETERS(norm_parameters),
    .state_size = sizeof(gain_state),
    .start = start_norm,
    .scan = scan,
    .scanned = scanned,
    .process = process,
};
