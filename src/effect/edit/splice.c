/* splice: at each position, the end of what came before is cross-faded into what follows. */
#include "base/position.h"
#include "effect/time/matcher.h"

enum {
    FADE,
};
enum {
    HALF_COSINE = 1,
    LINEAR,
    QUARTER_COSINE,
};

static const onda_parameter parameters[] = {
    [FADE] = {"fade", ONDA_SWITCH, "htq", .default_value = HALF_COSINE,
              .help = "half a cosine (the default) or a straight line, for correlated audio; or a "
                      "quarter cosine, which keeps the power of uncorrelated audio"},
};

typedef struct join {
    int64_t first; /* The input frame at which the overlap starts. */
    size_t overlap;
    onda_matcher matcher;
} join;

typedef struct splice_state {
    join *joins;
    size_t next;
    /* The input position of the first held frame, or of the next frame if none is held. */
    int64_t at;
    onda_fifo held; /* Input that has not been output yet. */
} splice_state;

typedef struct request {
    onda_position position;
    int64_t excess;
    int64_t leeway;
} request;

static onda_status read_request(const onda_effect *effect, const char *word, request *found,
                                onda_error *error)
{
    double rate = fmax(effect->in.rate, 1);
    found->excess = llround(0.005 * rate);
    found->leeway = onda_value(effect, FADE) == QUARTER_COSINE ? 0 : found->excess;
    const char *end = onda_scan_position(word, rate, '=', &found->position);
    end = end && *end == ',' ? onda_scan_duration(end + 1, rate, &found->excess) : end;
    end = end && *end == ',' ? onda_scan_duration(end + 1, rate, &found->leeway) : end;
    if (!end || *end) {
        return onda_fail_argument(
            error, effect,
            "'%.200s' is not a usable position[,excess[,leeway]], " ONDA_TIME_EXAMPLES, word);
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        request found;
        ONDA_TRY(read_request(effect, effect->words[i], &found, error));
    }
    return ONDA_OK;
}

static size_t frames_for(const join *next)
{
    return 2 * next->overlap + next->matcher.offsets - 1;
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_joins(onda_effect *effect, onda_error *error)
{
    splice_state *state = effect->state;
    int64_t previous = 0;
    size_t max_frames = 1;
    for (size_t i = 0; i < effect->word_count; i++) {
        request found;
        ONDA_TRY(read_request(effect, effect->words[i], &found, error));
        int64_t position = onda_position_frame(found.position, previous, effect->in.frames);
        if (position == ONDA_UNKNOWN_LENGTH) {
            effect->needs_scan = true;
            return ONDA_OK;
        }
        ONDA_TRY(onda_check_memory(effect, 6 * (double)found.excess + 3 * (double)found.leeway,
                                   "excess", error));
        join *made = &state->joins[i];
        made->overlap = onda_max((size_t)(2 * found.excess + 4) / 8 * 8, 16); /* As in SoX. */
        made->first = position - (int64_t)made->overlap;
        if (made->first < 0 || (i > 0 && position <= previous)) {
            return onda_fail_argument(
                error, effect,
                "the position in '%.200s' must lie after the one before, and twice "
                "the excess into the audio",
                effect->words[i]);
        }
        onda_matcher_release(&made->matcher);
        ONDA_TRY(onda_matcher_init(&made->matcher, effect, made->overlap,
                                   onda_max(2 * (size_t)found.leeway, 1), 1, error));
        max_frames = onda_max(max_frames, frames_for(made));
        previous = position;
    }
    return onda_fifo_init(&state->held, effect, effect->in.channels, max_frames, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    splice_state *state = effect->state;
    *state = (splice_state){.joins = onda_arena_alloc(effect, effect->word_count, sizeof(join))};
    effect->idle = effect->word_count == 0;
    effect->out.frames = onda_length_after_cuts(effect);
    effect->max_gain = onda_value(effect, FADE) == QUARTER_COSINE ? M_SQRT2 : 1;
    return state->joins ? find_joins(effect, error) : onda_fail_memory(error);
}

static void make_join(onda_effect *effect, splice_state *state)
{
    const join *next = &state->joins[state->next++];
    int shape = (int)onda_value(effect, FADE);
    size_t cut = next->overlap +
                 onda_matcher_find(&next->matcher, &state->held, &state->held, next->overlap, 0);
    for (size_t i = 0; i < next->overlap; i++) {
        double fraction = (double)i / (double)next->overlap;
        double rising = shape == LINEAR ? fraction : sin(M_PI_2 * fraction);
        rising *= shape == HALF_COSINE ? rising : 1;
        double falling = shape == QUARTER_COSINE ? cos(M_PI_2 * fraction) : 1 - rising;
        for (int c = 0; c < effect->in.channels; c++) {
            double *audio = onda_fifo_at(&state->held, c);
            audio[cut + i] = falling * audio[i] + rising * audio[cut + i];
        }
    }
    onda_fifo_drop(&state->held, cut);
    state->at += (int64_t)cut;
}

/* Returns whether it made progress. */
static bool advance(onda_effect *effect, splice_state *state, onda_flow *flow)
{
    bool is_due = state->next < effect->word_count;
    int64_t span = is_due ? state->joins[state->next].first - state->at : ONDA_ENDLESS;
    if (span > 0) {
        size_t moved = state->held.count > 0
                           ? onda_fifo_pop(&state->held, flow, onda_min_left(SIZE_MAX, span))
                           : onda_flow_copy(flow, effect->in.channels, span);
        state->at += (int64_t)moved;
        return moved > 0;
    }
    if (span < 0) {
        onda_warn_effect(effect, "'%.200s' is too near the splice before, and is left out",
                         effect->words[state->next++]);
        return true;
    }
    size_t needed = frames_for(&state->joins[state->next]);
    if (state->held.count < needed) {
        return onda_fifo_push(&state->held, flow, needed - state->held.count) > 0;
    }
    make_join(effect, state);
    return true;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    while (advance(effect, effect->state, flow)) {
    }
    return ONDA_OK;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    splice_state *state = effect->state;
    onda_flow rest = {.out = flow->out, .out_frames = flow->out_frames};
    ONDA_TRY(process(effect, &rest, error));
    if (rest.made == 0 && state->next < effect->word_count) {
        onda_warn_effect(effect, "the audio ends too soon to splice at '%.200s'",
                         effect->words[state->next]);
        state->next = effect->word_count;
        ONDA_TRY(process(effect, &rest, error));
    }
    flow->made = rest.made;
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    splice_state *state = effect->state;
    for (size_t i = 0; state->joins && i < effect->word_count; i++) {
        onda_matcher_release(&state->joins[i].matcher);
    }
}

const onda_effect_handler onda_splice_effect = {
    .name = "splice",
    .summary = "Hides the joins between sections by cross-fades. Each section has an excess, by "
               "default 5 ms, beyond the ideal point; the second also has a leeway, by default 5 "
               "ms but none with -q, in which the best fit is sought.",
    .example = "0.05 0.3,0.02,0",
    ONDA_PARAMETERS(parameters),
    .more_words = "{[=|+|-]position[,excess[,leeway]]}",
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(splice_state),
    .options = options,
    .start = start,
    .scanned = find_joins,
    .process = process,
    .drain = drain,
    .stop = stop,
};
