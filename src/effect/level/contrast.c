/* contrast: a waveshaper, whose curve is a phase-modulated sine. */
#include "effect/core/toolkit.h"
#include "effect/level/curves.h"

static const onda_parameter parameters[] = {
    {"amount", ONDA_NUMBER, .max = 100, .default_value = 75, .live = true,
     .help = "the strength, which is considerable even at 0"},
};

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    double radians = onda_value(effect, 0) / 750;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)->contrast(out[c], in[c], frames, radians);
    }
}

const onda_effect_handler onda_contrast_effect = {
    .name = "contrast",
    .summary = "Makes the audio sound louder, by bending its waveform.",
    .example = "60",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .transform = transform,
};
