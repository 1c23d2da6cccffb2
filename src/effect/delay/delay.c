/* delay: starts each channel at a position of its own. */
#include "effect/support/delay_line.h"

#include <string.h>

typedef struct channel_delay {
    onda_line *line;
    size_t frames;
} channel_delay;

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[i], '=', &position, error));
    }
    return ONDA_OK;
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_delays(onda_effect *effect, onda_error *error)
{
    channel_delay *delays = *(channel_delay **)effect->state;
    int64_t frame = 0;
    double total = 0;
    for (size_t c = 0; c < effect->word_count; c++) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, effect->words[c], '=', &position, error));
        if (!onda_locate(effect, position, frame, &frame)) {
            return ONDA_OK;
        }
        total += (double)frame;
        ONDA_TRY(onda_check_memory(effect, total / effect->in.channels, "delay", error));
        delays[c].frames = (size_t)frame;
        effect->tail = frame > effect->tail ? frame : effect->tail;
    }
    for (int c = 0; c < effect->in.channels; c++) {
        delays[c].line = onda_arena_alloc_lines(effect, 1, delays[c].frames, 0);
        if (!delays[c].line) {
            return onda_fail_memory(error);
        }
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

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    const channel_delay *delays = *(channel_delay **)effect->state;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_line_write(delays[c].line, in[c], frames);
        memcpy(out[c], onda_line_read(delays[c].line, delays[c].frames), frames * sizeof(double));
    }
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
    .transform = transform,
};
