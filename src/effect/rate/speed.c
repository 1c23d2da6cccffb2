/* speed: changes the stated sample rate, and leaves the samples alone. */
#include "effect/core/toolkit.h"

enum {
    FACTOR,
    UNIT,
};

static const char *const cents[] = {"c", NULL};

static const onda_parameter parameters[] = {
    [FACTOR] = {"factor", ONDA_NUMBER, .min = -1e6, .max = 1e6, .required = true,
                .joins_next = true, .help = "the new speed over the old"},
    [UNIT] = {"unit", ONDA_CHOICE, .choices = cents, .is_suffix = true,
              .help = "the factor is in cents, of which 100 make a semitone"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    double given = onda_value(effect, FACTOR);
    double factor = onda_is_given(effect, UNIT) ? exp2(given / 1200) : given;
    effect->out.rate *= factor;
    effect->idle = factor == 1;
    if (!(effect->out.rate >= ONDA_MIN_RATE && effect->out.rate <= ONDA_MAX_RATE)) {
        return onda_fail_argument(
            error, effect, "the factor must be from %g to %g for this audio, not %g",
            ONDA_MIN_RATE / effect->in.rate, ONDA_MAX_RATE / effect->in.rate, factor);
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (!onda_is_given(effect, UNIT) && onda_value(effect, FACTOR) <= 0) {
        return onda_fail_argument(error, effect, "the factor must be above 0, not %g",
                                  onda_value(effect, FACTOR));
    }
    return ONDA_OK;
}

const onda_effect_handler onda_speed_effect = {
    .name = "speed",
    .summary = "Changes the speed and the pitch together. It only relabels the rate; a chain then "
               "converts that back, as does a rate effect after it.",
    .example = "1.1",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_RATE,
    .is_provisional = true,
    .options = options,
    .start = start,
    .transform = onda_pass_through,
};
