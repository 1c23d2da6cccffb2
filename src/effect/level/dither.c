/* dither: rounds to the output's precision, with noise in place of distortion. */
#include "convert/ditherer.h"
#include "effect/core/toolkit.h"

enum {
    KIND,
    FILTER,
    AUTOMATIC,
    PRECISION,
};
enum {
    SLOPED = 1,
    SHAPED,
};

/* The names are SoX's, and so, roughly, is each one's total noise at 44100 Hz. The filters are
 * designed by convert/shaping.h for the rate in use. */
static const char *const filter_names[] = {
    "lipshitz", "f-weighted", "modified-e-weighted", "improved-e-weighted",
    "gesemann", "shibata",    "low-shibata",         "high-shibata",
    NULL};
static const onda_shaping filters[] = {{5, 38, 0.7},   {9, 48, 0.5},  {9, 30, 1},
                                       {9, 56, 0.5},   {8, 41, 0.6},  {20, 48, 0.45},
                                       {15, 40, 0.35}, {20, 60, 0.35}};

static const onda_parameter parameters[] = {
    [KIND] = {"kind", ONDA_SWITCH, "Ss", .help = "sloped noise, or shaped as by -f shibata"},
    [FILTER] = {"filter", ONDA_CHOICE, "f", filter_names, .help = "a noise-shaping filter"},
    [AUTOMATIC] = {"automatic", ONDA_SWITCH, "a", .help = "dither only where the audio needs it"},
    [PRECISION] = {"precision", ONDA_WHOLE_NUMBER, "p", .unit = "bits", .min = 1, .max = 24,
                   .help = "the precision, by default the output's"},
};

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_value(effect, KIND) == SLOPED && onda_value(effect, FILTER) != 0) {
        return onda_fail_argument(error, effect, "give -S or -f, not both");
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    int kind = (int)onda_value(effect, KIND);
    int filter = (int)onda_value(effect, FILTER);
    int bits = (int)onda_value(effect, PRECISION);
    bits = bits != 0 ? bits : effect->options.target_precision;
    /* Digital silence has a precision of 1, and is dithered too. */
    bool loses = effect->in.precision > bits || effect->in.precision == 1;
    effect->idle = bits < 1 || bits > 24 || !loses;
    if (effect->idle) {
        return ONDA_OK;
    }
    onda_dither_plan plan = {.bits = bits,
                             .noise = kind == SLOPED ? ONDA_NOISE_HIGH_PASS : ONDA_NOISE_TRIANGULAR,
                             .rate = effect->in.rate,
                             .when_needed = onda_value(effect, AUTOMATIC) != 0,
                             .seed = effect->options.seed};
    if (filter != 0 || kind == SHAPED) {
        plan.shaping = filter != 0 ? filters[filter - 1] : ONDA_DEFAULT_SHAPING;
        if (plan.rate < ONDA_MIN_SHAPING_RATE) {
            onda_warn_effect(effect,
                             "at %g Hz there is nowhere to hide the noise, so it is only sloped",
                             plan.rate);
        }
    }
    /* The noise's peak, in quantisation steps. Shaped noise gets the allowance that SoX makes. */
    double steps = plan.shaping.order > 0 ? 46 : 1;
    effect->max_gain = 1 / fmax(1 - steps / (ldexp(1, bits - 1) - 0.5), 0.5);
    effect->out.precision = plan.bits;
    return onda_ditherer_init(effect->state, &plan, effect->kernels, effect->in.channels, error);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    onda_ditherer_run(effect->state, (void *const *)out, (const void *const *)in, 0, frames);
}

static void stop(onda_effect *effect)
{
    onda_ditherer_release(effect->state);
}

const onda_effect_handler onda_dither_effect = {
    .name = "dither",
    .is_dither = true,
    .summary = "Adds triangular noise and rounds to the output's bits, where precision is lost.",
    .example = "-s -p 12",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_USES_SEED,
    .changes = ONDA_CHANGES_PRECISION,
    .state_size = sizeof(onda_ditherer),
    .options = options,
    .start = start,
    .transform = transform,
    .stop = stop,
};
