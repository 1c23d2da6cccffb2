/* vol: multiplies by a gain given as a ratio of amplitudes or powers, or in decibels. */
#include "effect/level/ramp.h"

#include <math.h>

enum {
    GAIN,
    TYPE
};
enum {
    AMPLITUDE = 1,
    POWER,
    DECIBELS
};

static const double greatest_db = 1000;
static const char *const types[] = {"amplitude", "power", "dB", NULL};

static const onda_parameter parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .least = -1e9, .greatest = 1e9, .required = true, .live = true,
              .joins_next = true, .help = "a negative ratio also inverts the signal"},
    [TYPE] = {"type", ONDA_CHOICE, .choices = types, .fallback = AMPLITUDE,
              .help = "what the gain is in"},
};

static double factor(const onda_effect *effect)
{
    double gain = onda_value(effect, GAIN);
    switch ((int)onda_value(effect, TYPE)) {
    case POWER:
        return copysign(sqrt(fabs(gain)), gain);
    case DECIBELS:
        return pow(10, fmin(gain, greatest_db) / 20);
    default:
        return gain;
    }
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_value(effect, TYPE) == DECIBELS && onda_value(effect, GAIN) > greatest_db) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "vol: the gain must be at most %g dB, not %g",
                         greatest_db, onda_value(effect, GAIN));
    }
    if (effect->word_count > 0) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "vol: '%.200s' is no effect, and the limiter gain is not available yet",
                         effect->words[0]);
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    onda_ramp_start(effect->state, effect, factor(effect));
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    onda_ramp_process(effect->state, effect, factor(effect), flow);
    return ONDA_OK;
}

const onda_effect_handler onda_vol_effect = {
    .name = "vol",
    .summary = "Changes the volume.",
    ONDA_PARAMETERS(parameters),
    .more_words = "",
    .follows_when_idle = true,
    .state_size = sizeof(onda_ramp),
    .options = options,
    .start = start,
    .process = process,
};
