/* dcshift: adds a constant. */
#include "effect/core/toolkit.h"
#include "effect/level/curves.h"

enum {
    SHIFT,
    LIMITER,
};

static const onda_parameter parameters[] = {
    [SHIFT] = {"shift", ONDA_NUMBER, .min = -2, .max = 2, .required = true, .live = true,
               .help = "the offset to add, where full scale is 1"},
    [LIMITER] = {"limiter_gain", ONDA_NUMBER, .max = 0.999, .live = true,
                 .help = "the gain for peaks that would clip, such as 0.05; 0 for no limiter"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)error;
    effect->idle = onda_value(effect, SHIFT) == 0 && onda_value(effect, LIMITER) == 0;
    return ONDA_OK;
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)
            ->line(out[c], in[c], frames, 1, onda_value(effect, SHIFT),
                   onda_value(effect, LIMITER));
    }
}

const onda_effect_handler onda_dcshift_effect = {
    .name = "dcshift",
    .summary = "Shifts the waveform up or down, to add or remove a DC offset.",
    .example = "-0.02",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .start = start,
    .transform = transform,
};
