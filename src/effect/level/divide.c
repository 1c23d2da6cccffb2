/* divide: divides each of the other channels by the first. */
#include "dsp/approximate.h"
#include "effect/core/toolkit.h"

static onda_status start(onda_effect *effect, onda_error *error)
{
    double **last = effect->state;
    effect->idle = effect->in.channels == 1;
    *last = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof **last);
    return *last ? ONDA_OK : onda_fail_memory(error);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    double *last = *(double **)effect->state;
    for (int c = 1; c < effect->in.channels; c++) {
        double quotient = last[c];
        for (size_t i = 0; i < frames; i++) {
            quotient = in[0][i] != 0 ? onda_clamp(in[c][i] / in[0][i], -1, 1) : quotient;
            out[c][i] = quotient;
        }
        last[c] = quotient;
    }
    memmove(out[0], in[0], frames * sizeof(double));
}

const onda_effect_handler onda_divide_effect = {
    .name = "divide",
    .summary = "Divides every further channel by the first, up to full scale. Where the first is "
               "0, the last result is held.",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(double *),
    .start = start,
    .transform = transform,
};
