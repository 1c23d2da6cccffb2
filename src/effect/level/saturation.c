/* saturation: shapes the waveform by one of three curves. */
#include "effect/core/toolkit.h"
#include "effect/level/curves.h"

enum {
    TYPE,
    BLEND,
    OFFSET,
    DRIVE,
    COLOR,
    THRESHOLD,
};

static const char *const types[] = {"tanh", "sqrt", "diode", NULL};

static const onda_parameter parameters[] = {
    [TYPE] = {"type", ONDA_CHOICE, .choices = types, .default_value = ONDA_SATURATE_TANH,
              .help = "the curve"},
    [BLEND] = {"blend", ONDA_NUMBER, .max = 1, .default_value = 1, .live = true,
               .help = "the fraction of shaped signal in the mix"},
    [OFFSET] = {"offset", ONDA_NUMBER, .min = -1, .max = 1, .live = true,
                .help = "a DC offset added before the curve, for even harmonics"},
    [DRIVE] = {"drive", ONDA_NUMBER, .min = 0.001, .max = 1e6, .default_value = 1, .live = true,
               .help = "for tanh, the gain before the curve"},
    [COLOR] = {"color", ONDA_NUMBER, .max = 1, .default_value = 0.5, .live = true,
               .help = "for sqrt, from x sqrt|x| at 0 to sign(x) sqrt|x| at 1"},
    [THRESHOLD] = {"threshold", ONDA_NUMBER, .max = 1, .default_value = 0.5, .live = true,
                   .help = "for diode, the level at which it clips"},
};

/* Each curve has one parameter of its own. */
static size_t own_parameter(const onda_effect *effect)
{
    return DRIVE + (size_t)onda_value(effect, TYPE) - ONDA_SATURATE_TANH;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        if (i > DRIVE) {
            return onda_fail_extra_argument(effect, effect->words[i], error);
        }
        ONDA_TRY(onda_parameter_take(effect, i < DRIVE ? i : own_parameter(effect), 0,
                                     effect->words[i], error));
    }
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    onda_saturator *how = effect->state;
    double offset = onda_value(effect, OFFSET);
    *how = (onda_saturator){(onda_saturation)onda_value(effect, TYPE),
                            onda_value(effect, own_parameter(effect)), .wet = 1};
    double bias = 0;
    onda_curves_kernel_for(effect->kernels)->saturate(&bias, &offset, 1, how);
    how->bias = bias;
    how->offset = offset;
    how->wet = onda_value(effect, BLEND);
    how->dry = 1 - how->wet;
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)->saturate(out[c], in[c], frames, effect->state);
    }
}

const onda_effect_handler onda_saturation_effect = {
    .name = "saturation",
    .summary = "Distorts by a curve. Silence stays silence, whatever the offset.",
    .example = "tanh 0.8 0.1 3",
    ONDA_PARAMETERS(parameters),
    .more_words = "[type [blend [offset [drive|color|threshold]]]]",
    .parses_itself = true,
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(onda_saturator),
    .options = options,
    .update = update,
    .transform = transform,
};
