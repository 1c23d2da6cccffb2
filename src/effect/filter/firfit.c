/* firfit: a filter that follows gains given at some frequencies. */
#include "effect/filter/curve.h"
#include "effect/support/numbers.h"

#include <stdlib.h>

typedef struct firfit_state {
    onda_convolver convolver;
    onda_numbers knots; /* Kept across restarts, because standard input can be read only once. */
} firfit_state;

static onda_status options(onda_effect *effect, onda_error *error)
{
    onda_numbers *knots = &((firfit_state *)effect->state)->knots;
    return onda_parse_numbers(effect, true, "a frequency or a gain", knots, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double lowest_hertz = 1; /* Stands for 0, which has no logarithm. */
    const double max_db = 300;
    onda_numbers *knots = &((firfit_state *)effect->state)->knots;
    if (knots->count == 0) {
        ONDA_TRY(onda_read_numbers(effect, effect->words[0], knots, error));
    }
    if (knots->count == 0 || knots->count % 2 != 0) {
        return onda_fail_argument(
            error, effect,
            "the knots must be pairs of a frequency and a gain, but there are %zu numbers",
            knots->count);
    }
    double *values = knots->values;
    values[0] = values[0] == 0 ? lowest_hertz : values[0];
    for (size_t i = 0; i < knots->count; i += 2) {
        if (values[i] <= (i > 0 ? values[i - 2] * (1 + 1e-9) : 0) || fabs(values[i + 1]) > max_db) {
            return onda_fail_argument(
                error, effect,
                "the frequencies must rise, and the gains be within %g dB, unlike "
                "'%g %g'",
                max_db, values[i], values[i + 1]);
        }
    }
    return onda_curve_start(effect, values, knots->count / 2, 0, error);
}

static void release(onda_effect *effect)
{
    free(((firfit_state *)effect->state)->knots.values);
}

const onda_effect_handler onda_firfit_effect = {
    .name = "firfit",
    .summary = "Filters by a smooth curve through some knots, each a frequency in Hz and a gain in "
               "dB. They are the arguments, or are in a file or on standard input.",
    .example = "knots.txt",
    .more_words = "[file|<frequency gain>]",
    .parses_itself = true,
    .state_size = sizeof(firfit_state),
    .options = options,
    .start = start,
    .free = release,
    ONDA_CONVOLVER_ROUTINES,
};
