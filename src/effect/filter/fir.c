/* fir: convolves with coefficients from the arguments or a file. */
#include "effect/filter/convolver.h"
#include "effect/support/numbers.h"

#include <stdlib.h>

typedef struct fir_state {
    onda_convolver convolver;
    onda_numbers taps; /* Kept across restarts, because standard input can be read only once. */
} fir_state;

static onda_status options(onda_effect *effect, onda_error *error)
{
    onda_numbers *taps = &((fir_state *)effect->state)->taps;
    return onda_parse_numbers(effect, false, "a coefficient", taps, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    onda_numbers *taps = &((fir_state *)effect->state)->taps;
    if (taps->count == 0) {
        ONDA_TRY(onda_read_numbers(effect, effect->words[0], taps, error));
    }
    if (taps->count < 1 || taps->count > ONDA_MAX_TAPS) {
        return onda_fail_argument(error, effect, "there must be 1 to %d coefficients, not %zu",
                                  ONDA_MAX_TAPS, taps->count);
    }
    /* Such taps may have any gain, which would magnify the errors of floats. */
    ((onda_convolver *)effect->state)->needs_doubles = true;
    return onda_convolver_start(effect, taps->values, taps->count, (taps->count - 1) / 2, error);
}

static void release(onda_effect *effect)
{
    free(((fir_state *)effect->state)->taps.values);
}

const onda_effect_handler onda_fir_effect = {
    .name = "fir",
    .summary = "Filters by two or more coefficients, or by those in a file or on standard input, "
               "where # begins a comment. The middle one is taken as having no delay.",
    .example = "0.1 0.2 0.4 0.2 0.1",
    .more_words = "[file|<coefficient>]",
    .parses_itself = true,
    .state_size = sizeof(fir_state),
    .options = options,
    .start = start,
    .free = release,
    ONDA_CONVOLVER_ROUTINES,
};
