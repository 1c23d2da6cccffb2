/* vol: multiplies by a gain given as a ratio of amplitudes or powers, or in decibels. */
#include "effect/core/toolkit.h"
#include "effect/level/curves.h"

enum {
    GAIN,
    TYPE,
    LIMITER,
};
enum {
    AMPLITUDE = 1,
    POWER,
    DECIBELS,
};

static const double max_db = 1000;
static const char *const types[] = {"amplitude", "power", "dB", NULL};

static const onda_parameter parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .min = -1e9, .max = 1e9, .required = true, .live = true,
              .joins_next = true, .help = "a negative ratio also inverts the signal"},
    [TYPE] = {"type", ONDA_CHOICE, .choices = types, .default_value = AMPLITUDE,
              .help = "the gain's unit"},
    [LIMITER] = {"limiter_gain", ONDA_NUMBER, .min = 1e-9, .max = 0.999, .live = true,
                 .help = "the gain for peaks that would clip, such as 0.05"},
};

static double factor(const onda_effect *effect)
{
    double gain = onda_value(effect, GAIN);
    switch ((int)onda_value(effect, TYPE)) {
    case POWER:
        return copysign(sqrt(fabs(gain)), gain);
    case DECIBELS:
        return onda_from_db(fmin(gain, max_db));
    default:
        return gain;
    }
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_value(effect, TYPE) == DECIBELS && onda_value(effect, GAIN) > max_db) {
        return onda_fail_argument(error, effect, "the gain must be at most %g dB, not %g", max_db,
                                  onda_value(effect, GAIN));
    }
    if (onda_is_given(effect, LIMITER) && fabs(factor(effect)) < 1) {
        return onda_fail_argument(error, effect, "a limiter_gain needs a gain that amplifies");
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    double gain = factor(effect);
    effect->idle = gain == 1;
    effect->max_gain = effect->idle ? 1 : 0;
    if (onda_value(effect, TYPE) == DECIBELS) {
        effect->settings[GAIN].ceiling = max_db;
    }
    if (gain == floor(gain) && !onda_is_given(effect, LIMITER)) {
        effect->out.precision = effect->in.precision;
    }
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    *(double *)effect->state = factor(effect);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    double gain = *(double *)effect->state;
    double slope = fabs(gain) > 1 ? onda_value(effect, LIMITER) : 0;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)->line(out[c], in[c], frames, gain, -0.0, slope);
    }
}

const onda_effect_handler onda_vol_effect = {
    .name = "vol",
    .summary = "Changes the volume.",
    .example = "12 dB 0.05",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(double),
    .options = options,
    .start = start,
    .update = update,
    .transform = transform,
};
