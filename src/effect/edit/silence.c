/* silence: removes quiet passages from the start, the middle or the end. A frame's level is the RMS
 * of the 20 ms that end with it, over all channels. Audio is dropped until it has been loud for
 * long enough, and then kept until it has been quiet for long enough. Undecided audio waits in a
 * backlog. */
#include "effect/edit/backlog.h"
#include "effect/edit/level_window.h"

#include <stdlib.h>
#include <string.h>

/* The condition for starting or stopping: `periods` runs of `frames` frames above or below a
 * level. */
typedef struct rule {
    double level; /* A ratio to full scale. */
    double min_loud_sum;
    int64_t periods;
    size_t frames;
} rule;

typedef struct silence_state {
    rule above;
    rule below;
    onda_level_window recent;
    onda_backlog held;
    bool keeping;
    bool releasing;    /* The held audio is being written to the output. */
    size_t run_frames; /* The length of the current run so far. */
    int64_t periods;
} silence_state;

enum {
    LEAVE,
    ABOVE_PERIODS,
    ABOVE_DURATION,
    ABOVE_THRESHOLD,
    BELOW_PERIODS,
    BELOW_DURATION,
    BELOW_THRESHOLD,
};

/* The offsets from a rule's periods parameter to its other two. */
enum {
    DURATION = 1,
    THRESHOLD,
};

static const onda_parameter parameters[] = {
    [LEAVE] = {"leave", ONDA_SWITCH, "l", .help = "keep the first below_duration of each silence"},
    [ABOVE_PERIODS] = {"above_periods", ONDA_WHOLE_NUMBER, .max = INT32_MAX, .required = true,
                       .help = "start the output at the nth period of sound, or at once for 0"},
    [ABOVE_DURATION] = {"above_duration", ONDA_DURATION,
                        .help = "the length of a period of sound, in frames if it is only digits"},
    [ABOVE_THRESHOLD] = {"above_threshold", ONDA_TEXT,
                         .help = "the RMS level that sound exceeds, such as 1% or -40d for dBFS"},
    [BELOW_PERIODS] = {"below_periods", ONDA_WHOLE_NUMBER, .min = -INT32_MAX, .max = INT32_MAX,
                       .default_value = -HUGE_VAL,
                       .help = "end the output before the nth period of silence; if negative, "
                               "remove that silence and resume at the next sound"},
    [BELOW_DURATION] = {"below_duration", ONDA_DURATION,
                        .help = "the length of a period of silence"},
    [BELOW_THRESHOLD] = {"below_threshold", ONDA_TEXT,
                         .help = "the level that silence does not exceed"},
};

static onda_status read_threshold(const onda_effect *effect, const char *word, double *level,
                                  onda_error *error)
{
    double number = 0;
    const char *unit = onda_scan_number(word, &number);
    bool in_db = unit && (onda_same_word(unit, "d") || onda_same_word(unit, "dB"));
    bool in_percent = unit && (!*unit || strcmp(unit, "%") == 0);
    if (!(in_db && number < 0) && !(in_percent && number >= 0 && number <= 100)) {
        return onda_fail_argument(
            error, effect,
            "the threshold must be from 0%% to 100%%, or decibels below 0 such as "
            "-40d, not '%.200s'",
            word);
    }
    *level = in_db ? onda_from_db(number) : number / 100;
    return ONDA_OK;
}

static onda_status take(onda_effect *effect, size_t index, char *const **words, onda_error *error)
{
    const char *word = **words;
    *words += word != NULL;
    if (!word && parameters[index].kind == ONDA_TEXT) {
        return onda_fail_argument(error, effect,
                                  "the %s is missing: give a level such as 1%% or -40d",
                                  parameters[index].name);
    }
    return onda_parameter_take(effect, index, 0, word, error);
}

static bool is_frame_count(const char *duration)
{
    return duration && !duration[strspn(duration, "0123456789")];
}

static onda_status read_rule(onda_effect *effect, size_t index, char *const **words, rule *read,
                             onda_error *error)
{
    ONDA_TRY(take(effect, index, words, error));
    if (index == ABOVE_PERIODS && onda_value(effect, index) == 0) {
        return ONDA_OK;
    }
    ONDA_TRY(take(effect, index + DURATION, words, error));
    if (is_frame_count(onda_word(effect, index + DURATION))) {
        effect->commutes_with &= ~ONDA_CHANGES_RATE;
    }
    ONDA_TRY(take(effect, index + THRESHOLD, words, error));
    return read_threshold(effect, onda_word(effect, index + THRESHOLD), &read->level, error);
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    silence_state *state = effect->state;
    char *const *words = effect->words;
    if (*words && strcmp(*words, "-l") == 0) {
        effect->settings[LEAVE].given = true;
        words++;
    }
    ONDA_TRY(read_rule(effect, ABOVE_PERIODS, &words, &state->above, error));
    if (*words) {
        ONDA_TRY(read_rule(effect, BELOW_PERIODS, &words, &state->below, error));
    }
    if (*words) {
        return onda_fail_extra_argument(effect, *words, error);
    }
    return ONDA_OK;
}

/* The threshold is rounded to whole steps of the audio's precision, so at 0% anything under one
 * step is silence. The duration is capped just above the audio's length, to save memory. */
static onda_status start_rule(onda_effect *effect, size_t index, rule *own, onda_error *error)
{
    const silence_state *state = effect->state;
    const char *word = onda_word(effect, index + DURATION);
    int64_t frames = 0;
    if (is_frame_count(word)) {
        frames = strtoll(word, NULL, 10);
    } else if (word) {
        ONDA_TRY(onda_read_duration(effect, word, &frames, error));
    }
    if (onda_is_count(effect->in.frames) && frames > effect->in.frames) {
        frames = effect->in.frames + 1;
    }
    double step = ldexp(1, 1 - (effect->in.precision < 32 ? effect->in.precision : 32));
    double min_loud = (floor(own->level / step) + 1) * step;
    own->min_loud_sum = min_loud * min_loud * (double)state->recent.frames * effect->in.channels;
    own->frames = onda_max((size_t)frames, 1);
    own->periods = onda_is_given(effect, index) ? (int64_t)fabs(onda_value(effect, index)) : 0;
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double windows_per_second = 50;
    silence_state *state = effect->state;
    *state = (silence_state){.above = state->above, .below = state->below};
    size_t window = onda_max((size_t)(effect->in.rate / windows_per_second), 1);
    ONDA_TRY(onda_level_window_init(&state->recent, effect, window, error));
    ONDA_TRY(start_rule(effect, ABOVE_PERIODS, &state->above, error));
    ONDA_TRY(start_rule(effect, BELOW_PERIODS, &state->below, error));
    state->keeping = state->above.periods == 0;
    effect->idle = state->keeping && !onda_is_given(effect, BELOW_PERIODS);
    bool may_end = onda_value(effect, BELOW_PERIODS) >= 0;
    effect->ends_early = may_end && onda_is_given(effect, BELOW_PERIODS);
    effect->out.frames = may_end ? ONDA_UNKNOWN_LENGTH : onda_length_after_cuts(effect);
    size_t pause = onda_is_given(effect, LEAVE) ? 0 : state->below.frames;
    return onda_backlog_init(&state->held, effect, onda_max(state->above.frames, pause), error);
}

/* Returns how many of the next frames, up to `max_frames`, are all loud (or all quiet, if `loud` is
 * false). Any one channel can start the sound, and any one can end it. */
static size_t measure_while(const onda_effect *effect, const onda_flow *flow, bool loud,
                            size_t max_frames)
{
    silence_state *state = effect->state;
    const rule *own = state->keeping ? &state->below : &state->above;
    onda_level_test test = {own->min_loud_sum, .needs_all = state->keeping};
    size_t end = flow->used + onda_min(max_frames, flow->in_frames - flow->used);
    return onda_level_window_take(&state->recent, test, loud, flow->in, flow->used, end);
}

/* Counts a completed run, and returns whether it is the last that the rule needs. */
static bool count_period(silence_state *state, const rule *own)
{
    state->run_frames = 0;
    state->periods = state->periods + 1 < own->periods ? state->periods + 1 : 0;
    return state->periods == 0;
}

static onda_status wait_for_sound(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    silence_state *state = effect->state;
    size_t quiet = measure_while(effect, flow, false, SIZE_MAX);
    flow->used += quiet;
    if (quiet > 0) {
        onda_backlog_clear(&state->held);
    }
    size_t loud = measure_while(effect, flow, true, state->above.frames - state->held.count);
    ONDA_TRY(onda_backlog_push(&state->held, flow, loud, error));
    if (state->held.count == state->above.frames) {
        state->keeping = state->releasing = count_period(state, &state->above);
        if (!state->keeping) {
            onda_backlog_clear(&state->held);
        }
    }
    return ONDA_OK;
}

static void end_sound(onda_effect *effect, onda_flow *flow)
{
    silence_state *state = effect->state;
    onda_backlog_clear(&state->held);
    flow->ended = onda_value(effect, BELOW_PERIODS) >= 0;
    state->keeping = false;
    onda_level_window_clear(&state->recent);
}

static onda_status wait_for_silence(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    silence_state *state = effect->state;
    int channels = effect->in.channels;
    size_t room = flow->out_frames - flow->made;
    size_t loud = state->held.count > 0 ? 0 : measure_while(effect, flow, true, room);
    if (loud > 0) {
        onda_flow_copy(flow, channels, (int64_t)loud);
        state->run_frames = 0;
        return ONDA_OK;
    }
    bool leave = onda_is_given(effect, LEAVE);
    size_t max_frames = state->below.frames - state->run_frames;
    size_t quiet =
        measure_while(effect, flow, false, leave ? onda_min(max_frames, room) : max_frames);
    state->run_frames += quiet;
    if (leave) {
        onda_flow_copy(flow, channels, (int64_t)quiet);
    } else {
        ONDA_TRY(onda_backlog_push(&state->held, flow, quiet, error));
    }
    if (state->run_frames == state->below.frames && count_period(state, &state->below)) {
        end_sound(effect, flow);
    } else if (quiet == 0 || state->run_frames == 0) {
        state->releasing = true; /* The pause was too short, or was not the rule's last. */
    }
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    silence_state *state = effect->state;
    while (flow->used < flow->in_frames && flow->made < flow->out_frames && !flow->ended) {
        if (state->releasing) {
            ONDA_TRY(onda_backlog_pop(&state->held, flow, error));
            state->releasing = state->held.count > 0;
        } else if (!state->keeping) {
            ONDA_TRY(wait_for_sound(effect, flow, error));
        } else if (onda_is_given(effect, BELOW_PERIODS)) {
            ONDA_TRY(wait_for_silence(effect, flow, error));
        } else {
            onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
        }
    }
    return ONDA_OK;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    silence_state *state = effect->state;
    return state->keeping ? onda_backlog_pop(&state->held, flow, error) : ONDA_OK;
}

static void stop(onda_effect *effect)
{
    onda_backlog_close(&((silence_state *)effect->state)->held);
}

const onda_effect_handler onda_silence_effect = {
    .name = "silence",
    .summary = "Removes silence from the start and, with the three below_ arguments, from the end "
               "or the middle. A long sound or silence counts as several periods.",
    .example = "1 0.1 1% -1 0.5 1%",
    ONDA_PARAMETERS(parameters),
    .more_words = "[-l] above_periods [above_duration above_threshold] "
                  "[below_periods below_duration below_threshold]",
    .parses_itself = true,
    .changes = ONDA_CHANGES_LENGTH,
    .needs_finite = true,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(silence_state),
    .options = options,
    .start = start,
    .process = process,
    .drain = drain,
    .stop = stop,
};
