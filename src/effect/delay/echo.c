/* echo and echos add delayed copies. In echo each copy is of the input. In echos each is of the
 * input plus all the earlier echoes. */
#include "effect/delay/ranges.h"
#include "effect/support/delay_line.h"

enum {
    GAIN_IN,
    GAIN_OUT,
    DELAY,
    DECAY,
};

static const onda_parameter parameters[] = {
    [GAIN_IN] = {"gain_in", ONDA_ANY_GAIN, .required = true, .live = true,
                 .help = "the gain of the direct sound"},
    [GAIN_OUT] = {"gain_out", ONDA_ANY_GAIN, .required = true, .live = true,
                  .help = "the gain of the output"},
    [DELAY] =
        {"delay", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS, .max_slew = ONDA_DELAY_RAMP,
         .required = true, .live = true, .staged = true,
         .help =
             "an echo's delay; a live change can reach one second, or the longest initial delay"},
    [DECAY] = {"decay", ONDA_ANY_GAIN, .required = true, .live = true, .staged = true,
               .help = "the echo's gain"},
};

typedef struct echo_state {
    onda_line *lines; /* One line per channel or, if in_sequence, one per channel and stage. */
    bool in_sequence;
} echo_state;

/* SoX keeps a delay as a float, and rounds it down. */
static double delay_frames(const onda_effect *effect, size_t stage)
{
    return (double)(float)onda_stage_value(effect, DELAY, stage) * effect->in.rate / 1000;
}

static onda_status start_either(onda_effect *effect, bool in_sequence, onda_error *error)
{
    echo_state *state = effect->state;
    double longest_ms = 1000;
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        int64_t frames = (int64_t)delay_frames(effect, stage);
        longest_ms = fmax(longest_ms, onda_stage_value(effect, DELAY, stage));
        effect->tail =
            in_sequence ? effect->tail + frames : (frames > effect->tail ? frames : effect->tail);
    }
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        onda_setting_at(effect, DELAY, stage)->ceiling = longest_ms;
    }
    size_t lines = in_sequence ? effect->stage_count : 1;
    double longest = longest_ms * (1 + 1e-6) * effect->in.rate / 1000 + 2;
    ONDA_TRY(onda_check_memory(effect, longest * (double)lines, "delay", error));
    state->in_sequence = in_sequence;
    state->lines =
        onda_arena_alloc_lines(effect, lines * (size_t)effect->in.channels, (size_t)longest, 1);
    return state->lines ? ONDA_OK : onda_fail_memory(error);
}

static onda_status start_echo(onda_effect *effect, onda_error *error)
{
    return start_either(effect, false, error);
}

static onda_status start_echos(onda_effect *effect, onda_error *error)
{
    return start_either(effect, true, error);
}

static void add_echo(const onda_effect *effect, const onda_line *line, size_t stage,
                     const double *before, double *after, size_t frames)
{
    double frame = 0;
    const double *delayed = onda_line_read_live(line, delay_frames(effect, stage),
                                                onda_setting_at(effect, DELAY, stage), &frame);
    onda_mix_two(effect, after, 1, before, onda_stage_value(effect, DECAY, stage), delayed, frames);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    const echo_state *state = effect->state;
    onda_line *line = state->lines;
    double gain_out = onda_value(effect, GAIN_OUT);
    /* The sum includes the input at a gain of 1, so the final mix corrects that to gain_in. */
    double difference = gain_out * (onda_value(effect, GAIN_IN) - 1);
    for (int c = 0; c < effect->in.channels; c++) {
        double sum[ONDA_CHUNK];
        for (size_t stage = 0; stage < effect->stage_count; stage++) {
            const double *so_far = stage == 0 ? in[c] : sum;
            if (stage == 0 || state->in_sequence) {
                onda_line_write(line++, so_far, frames);
            }
            add_echo(effect, line - 1, stage, so_far, sum, frames);
        }
        onda_mix_two(effect, out[c], gain_out, sum, difference, in[c], frames);
    }
}

#define ROUTINES                                                                                   \
    ONDA_PARAMETERS(parameters), .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,          \
                                 .needs_finite = true, .max_frames = ONDA_CHUNK,                   \
                                 .state_size = sizeof(echo_state), .transform = transform

const onda_effect_handler onda_echo_effect = {
    .name = "echo",
    .summary = "Adds echoes of the input.",
    .example = "0.8 0.9 100 0.3 250 0.2",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .start = start_echo,
    ROUTINES,
};

const onda_effect_handler onda_echos_effect = {
    .name = "echos",
    .summary = "Adds echoes in sequence: each one repeats the input and the earlier echoes.",
    .example = "0.8 0.7 40 0.25 63 0.3",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .start = start_echos,
    ROUTINES,
};
