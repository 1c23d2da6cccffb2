/* pad: inserts silence. */
#include "base/position.h"
#include "effect/core/toolkit.h"

#include <stdlib.h>

typedef struct gap {
    int64_t frames_left;
    int64_t multiple; /* If not 0, the gap lasts until the output is a multiple of this length. */
    int64_t position; /* The input frame at which it is inserted. */
} gap;

typedef struct pad_state {
    gap *gaps;
    size_t next;
    int64_t at;
    int64_t inserted; /* The frames of silence so far. */
} pad_state;

static onda_status read_gap(const onda_effect *effect, size_t index, double rate, int64_t *frames,
                            onda_position *position, onda_error *error)
{
    const char *word = effect->words[index];
    bool is_multiple = *word == '%';
    *position = (onda_position){index == 0 && !is_multiple ? '=' : '-', 0};
    const char *end = onda_scan_duration(word + is_multiple, rate, frames);
    if (end && !*end && index > 0 && index + 1 < effect->word_count) {
        return onda_fail_argument(
            error, effect, "'%.200s' is neither first nor last, so it needs an @position", word);
    }
    if (end && *end == '@') {
        end = onda_scan_position(end + 1, rate, '=', position);
    }
    if (!end || *end) {
        return onda_fail_argument(
            error, effect, "'%.200s' is not a usable [%%]length[@position], " ONDA_TIME_EXAMPLES,
            word);
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    pad_state *state = effect->state;
    for (size_t i = 0; i < effect->word_count; i++) {
        int64_t frames = 0;
        onda_position position;
        ONDA_TRY(read_gap(effect, i, 1, &frames, &position, error));
    }
    state->gaps = calloc(effect->word_count + 1, sizeof *state->gaps);
    return state->gaps ? ONDA_OK : onda_fail_memory(error);
}

static onda_status check_reached(const onda_effect *effect, size_t index, int64_t length,
                                 onda_error *error)
{
    int64_t position = ((pad_state *)effect->state)->gaps[index].position;
    if (onda_is_count(position) && onda_is_count(length) && position > length) {
        return onda_fail_argument(error, effect,
                                  "the audio ends at %g s, before the position in '%.200s'",
                                  (double)length / effect->in.rate, effect->words[index]);
    }
    return ONDA_OK;
}

static int64_t frames_to_multiple(int64_t length, int64_t multiple)
{
    return (multiple - length % multiple) % multiple;
}

/* The length of a gap after `inserted` frames of earlier gaps, or ONDA_UNKNOWN_LENGTH. */
static int64_t expected_frames(const onda_effect *effect, const gap *own, int64_t inserted)
{
    int64_t at = own->position == ONDA_ENDLESS ? effect->in.frames : own->position;
    if (own->multiple == 0) {
        return own->frames_left;
    }
    return onda_is_count(at) && onda_is_count(inserted)
               ? frames_to_multiple(at + inserted, own->multiple)
               : ONDA_UNKNOWN_LENGTH;
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_gaps(onda_effect *effect, onda_error *error)
{
    gap *gaps = ((pad_state *)effect->state)->gaps;
    int64_t previous = 0;
    int64_t inserted = 0;
    effect->idle = true;
    effect->time_scale = 1;
    for (size_t i = 0; i < effect->word_count && !effect->needs_scan; i++) {
        onda_position position;
        ONDA_TRY(read_gap(effect, i, effect->in.rate, &gaps[i].frames_left, &position, error));
        ONDA_TRY(onda_check_padding(effect, gaps[i].frames_left, effect->words[i], error));
        bool is_multiple = *effect->words[i] == '%';
        if (is_multiple && gaps[i].frames_left == 0) {
            return onda_fail_argument(error, effect, "the multiple in '%.200s' is under one frame",
                                      effect->words[i]);
        }
        gaps[i].multiple = is_multiple ? gaps[i].frames_left : 0;
        gaps[i].position = onda_position_frame(position, previous, effect->in.frames);
        effect->needs_scan = gaps[i].position == ONDA_UNKNOWN_LENGTH;
        if (!effect->needs_scan && gaps[i].position < previous) {
            return onda_fail_argument(
                error, effect, "the position in '%.200s' lies before the one that it follows",
                effect->words[i]);
        }
        ONDA_TRY(check_reached(effect, i, effect->in.frames, error));
        previous = gaps[i].position;
        inserted = onda_add_lengths(inserted, expected_frames(effect, &gaps[i], inserted));
        if (gaps[i].frames_left > 0 && gaps[i].position != ONDA_ENDLESS) {
            effect->time_scale = 0;
        }
        effect->idle &= gaps[i].frames_left == 0 && !effect->needs_scan;
    }
    if (effect->in.frames != ONDA_ENDLESS) {
        effect->out.frames = onda_add_lengths(effect->in.frames, inserted);
    }
    return ONDA_OK;
}

static int64_t map_frame(const onda_effect *effect, int64_t frame)
{
    const gap *gaps = ((const pad_state *)effect->state)->gaps;
    int64_t inserted = 0;
    for (size_t i = 0; i < effect->word_count && gaps[i].position <= frame; i++) {
        inserted += expected_frames(effect, &gaps[i], inserted);
    }
    return frame + inserted;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    pad_state *state = effect->state;
    *state = (pad_state){.gaps = state->gaps};
    return find_gaps(effect, error);
}

/* Writes as much of the next gap as fits. */
static void give_silence(const onda_effect *effect, pad_state *state, onda_flow *flow)
{
    gap *next = &state->gaps[state->next];
    if (next->multiple > 0) {
        next->frames_left = frames_to_multiple(state->at + state->inserted, next->multiple);
    }
    size_t count = onda_min_left(flow->out_frames - flow->made, next->frames_left);
    onda_clear_frames(flow->out, flow->made, effect->in.channels, count);
    flow->made += count;
    state->inserted += (int64_t)count;
    next->frames_left -= (int64_t)count;
    state->next += next->frames_left == 0;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    pad_state *state = effect->state;
    while (flow->made < flow->out_frames && flow->used < flow->in_frames) {
        bool more = state->next < effect->word_count;
        int64_t span = more ? state->gaps[state->next].position - state->at : ONDA_ENDLESS;
        if (span == 0) {
            give_silence(effect, state, flow);
        } else {
            state->at += (int64_t)onda_flow_copy(flow, effect->in.channels, span);
        }
    }
    return ONDA_OK;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    pad_state *state = effect->state;
    while (flow->made < flow->out_frames && state->next < effect->word_count) {
        ONDA_TRY(check_reached(effect, state->next, state->at, error));
        give_silence(effect, state, flow);
    }
    return ONDA_OK;
}

static void release(onda_effect *effect)
{
    free(((pad_state *)effect->state)->gaps);
}

const onda_effect_handler onda_pad_effect = {
    .name = "pad",
    .summary = "Inserts silence. Without a position, the first length goes at the start and the "
               "last at the end. After %, it pads up to the next multiple of the length, by "
               "default at the end.",
    .example = "0.1 0.25@0.1 0.2",
    .more_words = "{[%]length[@[=|+|-]position]}",
    .changes = ONDA_CHANGES_LENGTH,
    .is_cheap = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(pad_state),
    .options = options,
    .start = start,
    .scanned = find_gaps,
    .map_frame = map_frame,
    .process = process,
    .drain = drain,
    .free = release,
};
