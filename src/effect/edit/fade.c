/* fade: fades in from the start, and out to a position where the audio then stops. */
#include "dsp/approximate.h"
#include "effect/core/toolkit.h"
#include "effect/level/gains.h"

enum {
    TYPE,
    FADE_IN,
    STOP,
    FADE_OUT,
};
enum {
    QUARTER_SINE = 1,
    HALF_SINE,
    LINEAR,
    LOGARITHMIC,
    PARABOLA,
};
enum {
    GAINS_AT_ONCE = 256,
};

static const char *const types[] = {"q", "h", "t", "l", "p", NULL};

static const onda_parameter parameters[] = {
    [TYPE] = {"type", ONDA_CHOICE, .choices = types, .default_value = LOGARITHMIC, .may_skip = true,
              .help = "a quarter or half of a sine, straight, logarithmic or a parabola"},
    [FADE_IN] = {"fade_in", ONDA_DURATION, .required = true,
                 .help = "the fade-in's length; 0 for none"},
    [STOP] = {"stop", ONDA_POSITION, .help = "where the fade-out ends; 0 or -0 for the end"},
    [FADE_OUT] = {"fade_out", ONDA_DURATION,
                  .help = "the fade-out's length; by default the fade-in's"},
};

typedef struct fade_state {
    int64_t at;
    int64_t in_end;
    int64_t out_start;
    int64_t stop;
} fade_state;

/* If the stop depends on an unknown length, this sets needs_scan and runs again after the scan. */
static onda_status find_fades(onda_effect *effect, onda_error *error)
{
    fade_state *state = effect->state;
    *state = (fade_state){.out_start = ONDA_ENDLESS, .stop = ONDA_ENDLESS};
    ONDA_TRY(onda_read_duration(effect, onda_word(effect, FADE_IN), &state->in_end, error));
    if (!onda_word(effect, STOP)) {
        effect->idle = state->in_end == 0;
        return ONDA_OK;
    }
    onda_position position;
    int64_t out_length = state->in_end;
    ONDA_TRY(onda_read_position(effect, onda_word(effect, STOP), '=', &position, error));
    if (onda_word(effect, FADE_OUT)) {
        ONDA_TRY(onda_read_duration(effect, onda_word(effect, FADE_OUT), &out_length, error));
    }
    if (position.offset == 0) {
        position.anchor = '-';
    }
    effect->ends_early = position.anchor != '-' || position.offset != 0;
    if (!onda_locate(effect, position, 0, &state->stop)) {
        return ONDA_OK;
    }
    effect->out.frames = state->stop;
    state->out_start = state->stop - out_length;
    if (state->out_start < 0 && state->stop > 0) {
        onda_warn_effect(effect, "the fade-out is shortened to fit %g s of audio",
                         (double)state->stop / effect->in.rate);
        state->out_start = state->in_end =
            state->in_end < state->stop ? state->in_end : state->stop;
    }
    /* Rounding can make them overlap by a frame. */
    if (state->in_end > state->out_start + 1 && state->stop > 0) {
        return onda_fail_argument(
            error, effect, "the fades last %g s and %g s, and overlap in %g s of audio",
            (double)state->in_end / effect->in.rate, (double)out_length / effect->in.rate,
            (double)state->stop / effect->in.rate);
    }
    state->in_end -= state->in_end > state->out_start;
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    effect->time_scale = 1;
    return find_fades(effect, error);
}

/* Replaces positions in the fade, from 0 (silent) to 1 (full level), with gains. */
static void shape(int type, double *x, size_t count)
{
    const double range_doublings = 5 * M_LN10 / M_LN2; /* 100 dB. */
    for (size_t i = 0; type == QUARTER_SINE && i < count; i++) {
        x[i] = onda_sine(x[i] / 4);
    }
    for (size_t i = 0; type == HALF_SINE && i < count; i++) {
        x[i] = onda_fmax(0.5 - 0.5 * onda_sine(x[i] / 2 + 0.25), 0);
    }
    for (size_t i = 0; type == LOGARITHMIC && i < count; i++) {
        x[i] = onda_exp2((x[i] - 1) * range_doublings);
    }
    for (size_t i = 0; type == PARABOLA && i < count; i++) {
        x[i] *= 2 - x[i];
    }
}

/* Fades frames up to `end`, where the gain is 0 at frame `silent`. Returns the number of frames. */
static size_t fade(onda_effect *effect, onda_flow *flow, int64_t end, int64_t silent,
                   int64_t length)
{
    const fade_state *state = effect->state;
    size_t first = flow->made;
    size_t count = onda_flow_copy(flow, effect->in.channels,
                                  (int64_t)onda_min_left(GAINS_AT_ONCE, end - state->at));
    double gains[GAINS_AT_ONCE];
    for (int i = 0; i < (int)count; i++) {
        gains[i] = fabs((double)(state->at - silent) + i) / (double)length;
    }
    shape((int)onda_value(effect, TYPE), gains, count);
    for (int c = 0; c < effect->in.channels; c++) {
        double *out = flow->out[c] + first;
        onda_gains_kernel_for(effect->kernels)->apply(out, out, gains, count);
    }
    return count;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    fade_state *state = effect->state;
    for (size_t moved = 1; moved > 0 && state->at < state->stop; state->at += (int64_t)moved) {
        if (state->at < state->in_end) {
            moved = fade(effect, flow, state->in_end, 0, state->in_end);
        } else if (state->at < state->out_start) {
            moved = onda_flow_copy(flow, effect->in.channels, state->out_start - state->at);
        } else {
            moved = fade(effect, flow, state->stop, state->stop, state->stop - state->out_start);
        }
    }
    flow->ended = state->at >= state->stop;
    return ONDA_OK;
}

/* Audio that ends before the stop is padded. */
static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    fade_state *state = effect->state;
    if (state->stop != ONDA_ENDLESS) {
        flow->made = onda_min_left(flow->out_frames, state->stop - state->at);
        state->at += (int64_t)flow->made;
        onda_clear_frames(flow->out, 0, effect->in.channels, flow->made);
    }
    return ONDA_OK;
}

const onda_effect_handler onda_fade_effect = {
    .name = "fade",
    .restarts_each_part = true,
    .summary = "Fades in and, given a stop, out. The audio is cut or padded to end there.",
    .example = "h 0.02 -0 0.05",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(fade_state),
    .start = start,
    .scanned = find_fades,
    .process = process,
    .drain = drain,
};
