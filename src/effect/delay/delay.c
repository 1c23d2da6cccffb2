/* delay: starts each channel at a position of its own. */
#include "effect/core/spill.h"
#include "effect/support/delay_line.h"

#include <string.h>

/* A short delay has a delay line. A long one has two spills that take turns: while one is filled
 * with as many frames as the delay, the other gives back the frames before those. */
typedef struct channel_delay {
    int64_t frames;
    onda_line *line;
    onda_spill *filling;
    onda_spill *emptying;
    int64_t turn_frames; /* The frames so far in this turn. */
} channel_delay;

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[i], '=', &position, error));
    }
    return ONDA_OK;
}

static onda_status prepare(onda_effect *effect, channel_delay *delay, onda_error *error)
{
    if (delay->frames > (int64_t)ONDA_MAX_HELD_SAMPLES) {
        ONDA_TRY(onda_spill_create_bounded(&delay->filling, effect, 1, error));
        return onda_spill_create_bounded(&delay->emptying, effect, 1, error);
    }
    delay->line = onda_arena_alloc_lines(effect, 1, (size_t)delay->frames, 0);
    return delay->line ? ONDA_OK : onda_fail_memory(error);
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_delays(onda_effect *effect, onda_error *error)
{
    channel_delay *delays = *(channel_delay **)effect->state;
    int64_t frame = 0;
    for (size_t c = 0; c < effect->word_count; c++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[c], '=', &position, error));
        if (!onda_locate(effect, position, frame, &frame)) {
            return ONDA_OK;
        }
        ONDA_TRY(onda_check_padding(effect, frame, effect->words[c], error));
        delays[c].frames = frame;
        effect->tail = frame > effect->tail ? frame : effect->tail;
    }
    for (int c = 0; c < effect->in.channels; c++) {
        ONDA_TRY(prepare(effect, &delays[c], error));
    }
    effect->idle = effect->tail == 0;
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    channel_delay **delays = effect->state;
    if (effect->word_count > (size_t)effect->in.channels) {
        return onda_fail_argument(error, effect,
                                  "there are %zu positions, but the audio has only %d channels",
                                  effect->word_count, effect->in.channels);
    }
    *delays = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof **delays);
    ONDA_TRY(*delays ? find_delays(effect, error) : onda_fail_memory(error));
    effect->time_scale = 0;
    if (effect->needs_scan) {
        effect->tail = 0;
    }
    return ONDA_OK;
}

/* `in` is NULL for the silence after the input, which need not be stored. */
static onda_status run_long_delay(channel_delay *delay, const double *in, double *out,
                                  size_t frames, onda_error *error)
{
    for (size_t done = 0; done < frames;) {
        size_t count = onda_min_left(frames - done, delay->frames - delay->turn_frames);
        ONDA_TRY(in ? onda_spill_write(delay->filling, &in, done, count, error) : ONDA_OK);
        ONDA_TRY(onda_spill_read(delay->emptying, delay->turn_frames, &out, done, count, error));
        done += count;
        delay->turn_frames += (int64_t)count;
        if (delay->turn_frames == delay->frames) {
            onda_spill *emptied = delay->emptying;
            onda_spill_clear(emptied);
            delay->emptying = delay->filling;
            delay->filling = emptied;
            delay->turn_frames = 0;
        }
    }
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    channel_delay *delays = *(channel_delay **)effect->state;
    size_t frames = flow->used = flow->made = onda_min(flow->in_frames, flow->out_frames);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_line *line = delays[c].line;
        if (line) {
            onda_line_write(line, flow->in[c], frames);
            memcpy(flow->out[c], onda_line_read(line, (size_t)delays[c].frames),
                   frames * sizeof(double));
        } else {
            ONDA_TRY(run_long_delay(&delays[c], effect->in_tail ? NULL : flow->in[c], flow->out[c],
                                    frames, error));
        }
    }
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    channel_delay **delays = effect->state;
    for (int c = 0; *delays && c < effect->in.channels; c++) {
        onda_spill_close((*delays)[c].filling);
        onda_spill_close((*delays)[c].emptying);
    }
    *delays = NULL;
}

const onda_effect_handler onda_delay_effect = {
    .name = "delay",
    .summary = "Delays each channel so that it starts at its own position. A position after + "
               "counts from the previous channel's.",
    .example = "0.1 +500s",
    .more_words = "{[=|+|-]position}",
    .parses_itself = true,
    .changes = ONDA_CHANGES_LENGTH,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(channel_delay *),
    .options = options,
    .start = start,
    .scanned = find_delays,
    .process = process,
    .stop = stop,
};
