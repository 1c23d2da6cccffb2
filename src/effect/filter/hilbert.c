/* hilbert: the ideal response 2 / (pi n) for odd n, under a Blackman window. */
#include "effect/filter/convolver.h"

static const onda_parameter parameters[] = {
    {"taps", ONDA_WHOLE_NUMBER, "n", .min = 3, .max = ONDA_MAX_TAPS,
     .help = "an odd length; by default enough to reach down to 75 Hz"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double cutoff_hertz = 76.5;
    size_t count = (size_t)onda_value(effect, 0);
    count = count > 0 ? count : ((size_t)(effect->in.rate / cutoff_hertz) + 2) | 1;
    if (count % 2 == 0) {
        return onda_fail_argument(error, effect, "the taps must be an odd number, not %zu", count);
    }
    double *taps = onda_arena_alloc(effect, count, sizeof *taps);
    if (!taps) {
        return onda_fail_memory(error);
    }
    size_t half = count / 2;
    for (size_t n = 1; n <= half; n += 2) {
        double angle = M_PI * (double)n / (double)half;
        taps[half + n] = 2 / (M_PI * (double)n) * (0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle));
        taps[half - n] = -taps[half + n];
    }
    return onda_convolver_start(effect, taps, count, half, error);
}

const onda_effect_handler onda_hilbert_effect = {
    .name = "hilbert",
    .summary = "Shifts the phase of every frequency by 90 degrees.",
    .example = "-n 255",
    ONDA_PARAMETERS(parameters),
    .state_size = sizeof(onda_convolver),
    .start = start,
    ONDA_CONVOLVER_ROUTINES,
};
