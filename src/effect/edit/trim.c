/* trim: discards and keeps the audio in turn, changing at each position. */
#include "base/position.h"
#include "effect/core/toolkit.h"

#include <stdlib.h>

typedef struct trim_state {
    int64_t *positions;
    size_t passed; /* The number of positions passed. Audio is kept while it is odd. */
    int64_t at;
    bool warned;
} trim_state;

static onda_status options(onda_effect *effect, onda_error *error)
{
    trim_state *state = effect->state;
    if (effect->word_count == 0) {
        return onda_fail_argument(error, effect, "give a position, " ONDA_TIME_EXAMPLES);
    }
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[i], '+', &position, error));
    }
    state->positions = calloc(effect->word_count, sizeof *state->positions);
    return state->positions ? ONDA_OK : onda_fail_memory(error);
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_positions(onda_effect *effect, onda_error *error)
{
    trim_state *state = effect->state;
    int64_t previous = 0;
    for (size_t i = 0; i < effect->word_count && !effect->needs_scan; i++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[i], '+', &position, error));
        int64_t frame = onda_position_frame(position, previous, effect->in.frames);
        effect->needs_scan = frame == ONDA_UNKNOWN_LENGTH;
        if (!effect->needs_scan && frame < previous) {
            return onda_fail_argument(error, effect,
                                      "the position '%.200s' lies before the one that it follows",
                                      effect->words[i]);
        }
        state->positions[i] = previous = frame;
    }
    return ONDA_OK;
}

/* Returns how many of the first `length` frames are kept. */
static int64_t length_kept(const onda_effect *effect, int64_t length)
{
    const int64_t *positions = ((trim_state *)effect->state)->positions;
    int64_t kept = 0;
    for (size_t i = 0; i < effect->word_count && positions[i] < length; i += 2) {
        bool cut = i + 1 < effect->word_count && positions[i + 1] < length;
        if (!cut && length == ONDA_ENDLESS) {
            return length;
        }
        kept += (cut ? positions[i + 1] : length) - positions[i];
    }
    return length == ONDA_UNKNOWN_LENGTH ? length : kept;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    trim_state *state = effect->state;
    *state = (trim_state){.positions = state->positions};
    effect->ends_early = effect->word_count % 2 == 0;
    ONDA_TRY(find_positions(effect, error));
    if (!effect->needs_scan) {
        const int64_t *positions = state->positions;
        effect->out.frames = length_kept(effect, effect->in.frames);
        effect->discards = positions[0] != ONDA_ENDLESS ? positions[0] : 0;
        effect->idle =
            positions[0] == 0 && (effect->word_count == 1 || positions[1] == ONDA_ENDLESS);
    }
    if (effect->in.frames == ONDA_ENDLESS && effect->out.frames != ONDA_ENDLESS &&
        state->positions[effect->word_count - 1] == ONDA_ENDLESS) {
        /* It would never end. Asking to scan endless audio gives the right error. */
        effect->needs_scan = true;
    }
    return ONDA_OK;
}

static void skip(onda_effect *effect, int64_t frames)
{
    ((trim_state *)effect->state)->at = frames;
}

static void pass_positions(const onda_effect *effect, trim_state *state)
{
    while (state->passed < effect->word_count && state->positions[state->passed] <= state->at) {
        state->passed++;
    }
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    trim_state *state = effect->state;
    for (size_t moved = 1; moved > 0; state->at += (int64_t)moved) {
        pass_positions(effect, state);
        bool last = state->passed == effect->word_count;
        int64_t span = last ? ONDA_ENDLESS : state->positions[state->passed] - state->at;
        if (state->passed % 2 == 1) {
            moved = onda_flow_copy(flow, effect->in.channels, span);
        } else {
            flow->ended = last;
            moved = last ? 0 : onda_min_left(flow->in_frames - flow->used, span);
            flow->used += moved;
        }
    }
    return ONDA_OK;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)flow;
    (void)error;
    trim_state *state = effect->state;
    pass_positions(effect, state);
    if (state->passed < effect->word_count && state->positions[state->passed] != ONDA_ENDLESS &&
        !state->warned) {
        onda_warn_effect(effect, "the audio ends at %g s, before the position '%.200s'",
                         (double)state->at / effect->in.rate, effect->words[state->passed]);
        state->warned = true;
    }
    return ONDA_OK;
}

static void release(onda_effect *effect)
{
    free(((trim_state *)effect->state)->positions);
}

const onda_effect_handler onda_trim_effect = {
    .name = "trim",
    .summary = "Discards up to the first position, then keeps and discards in turn. A position "
               "counts from the one before or, after = or -, from the start or the end.",
    .example = "0.1 0.25",
    .more_words = "<[=|+|-]position>",
    .changes = ONDA_CHANGES_LENGTH,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(trim_state),
    .options = options,
    .start = start,
    .scanned = find_positions,
    .skip = skip,
    .map_frame = length_kept,
    .process = process,
    .drain = drain,
    .free = release,
};
