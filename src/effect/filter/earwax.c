/* earwax: headphone crossfeed. Each ear hears both channels, through short FIR filters that mimic a
 * head. */
#include "effect/support/delay_line.h"

enum {
    TAPS = 32,
};

/* SoX's impulse responses, as measured, in 64ths. The right channel crosses over a frame late. */
static const signed char same_side[TAPS] = {4,  4,  -1,  3,  -2,  -5, 9,   6, -4, -5,  -2,
                                            -7, 6,  30,  12, -11, -3, -20, 2, 1,  -14, 15,
                                            6,  15, -14, -7, -4,  6,  6,   0, 0,  4};
static const signed char far_side[TAPS] = {-6, -11, -5,  3,  5, 0,   1,  3,   -1, -3, -5,
                                           1,  -7,  -29, -3, 4, 7,   23, 0,   -6, -5, -18,
                                           7,  -10, 22,  -2, 9, -12, -6, -11, -5, 0};

typedef struct earwax_state {
    onda_line *lines;
    onda_term terms[2 * TAPS];
} earwax_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double peak_db = 4.4;
    earwax_state *state = effect->state;
    if (effect->in.rate != 44100 || effect->in.channels != 2) {
        return onda_fail_argument(error, effect,
                                  "the audio must be stereo at 44100 Hz, not %d-channel at %g",
                                  effect->in.channels, effect->in.rate);
    }
    for (int i = 0; i < 2 * TAPS; i++) {
        state->terms[i] = (onda_term){(i < TAPS ? same_side[i] : far_side[i - TAPS]) / 64.0, i};
    }
    effect->max_gain = onda_from_db(peak_db);
    state->lines = onda_arena_alloc_lines(effect, 2, TAPS, TAPS);
    return state->lines ? ONDA_OK : onda_fail_memory(error);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    earwax_state *state = effect->state;
    onda_line_write(&state->lines[0], in[0], frames);
    onda_line_write(&state->lines[1], in[1], frames);
    for (int ear = 0; ear < 2; ear++) {
        const double *same = onda_line_read(&state->lines[ear], TAPS) + TAPS;
        const double *far = onda_line_read(&state->lines[1 - ear], TAPS) + TAPS - (ear == 0);
        const void *delayed[2 * TAPS];
        for (int i = 0; i < TAPS; i++) {
            delayed[i] = same - i;
            delayed[TAPS + i] = far - i;
        }
        effect->kernels->vector->mix(out[ear], delayed, 0, state->terms, 2 * TAPS, frames);
    }
}

const onda_effect_handler onda_earwax_effect = {
    .name = "earwax",
    .summary = "Moves the stereo image out of the head, for headphones. The audio must be stereo "
               "at 44100 Hz.",
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(earwax_state),
    .start = start,
    .transform = transform,
};
