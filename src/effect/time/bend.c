/* bend: ramps the pitch between positions along half a cosine, with a phase vocoder. */
#include "dsp/approximate.h"
#include "effect/support/blocks.h"
#include "effect/time/vocoder.h"

enum {
    FRAME_RATE,
    OVERSAMPLING,
};

static const onda_parameter parameters[] = {
    [FRAME_RATE] = {"frame_rate", ONDA_WHOLE_NUMBER, "f", .unit = "Hz", .min = 10, .max = 80,
                    .default_value = 25,
                    .help = "about how many half windows fit a second; lower suits low chords, and "
                            "higher suits drums"},
    [OVERSAMPLING] = {"over_sample", ONDA_WHOLE_NUMBER, "o", .min = 4, .max = 32,
                      .default_value = 16, .help = "how many windows overlap"},
};

typedef struct ramp {
    int64_t first;
    int64_t end;
    double cents;
} ramp;

typedef struct bend_state {
    onda_blocks blocks;
    onda_vocoder vocoder;
    ramp *ramps;
    int64_t middle; /* The input frame at the middle of the window. */
} bend_state;

static onda_status read_ramp(const onda_effect *effect, const char *word, onda_position ends[2],
                             double *cents, onda_error *error)
{
    const double max_cents = 12000;
    double rate = fmax(effect->in.rate, 1);
    const char *rest = onda_scan_position(word, rate, '+', &ends[0]);
    rest = rest && *rest == ',' ? onda_scan_number(rest + 1, cents) : NULL;
    rest = rest && *rest == ',' ? onda_scan_position(rest + 1, rate, '+', &ends[1]) : NULL;
    if (!rest || *rest || fabs(*cents) > max_cents) {
        return onda_fail_argument(
            error, effect,
            "'%.200s' is not a start, up to %g cents and an end, such as 0.5,-200,0.25", word,
            max_cents);
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position ends[2];
        double cents = 0;
        ONDA_TRY(read_ramp(effect, effect->words[i], ends, &cents, error));
    }
    return ONDA_OK;
}

/* If a position depends on an unknown length, this sets needs_scan and runs again after the
 * scan. */
static onda_status find_ramps(onda_effect *effect, onda_error *error)
{
    ramp *ramps = ((bend_state *)effect->state)->ramps;
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position ends[2];
        int64_t frames[3] = {i > 0 ? ramps[i - 1].end : 0};
        ONDA_TRY(read_ramp(effect, effect->words[i], ends, &ramps[i].cents, error));
        for (int k = 0; k < 2; k++) {
            if (!onda_locate(effect, ends[k], frames[k], &frames[k + 1])) {
                return ONDA_OK;
            }
        }
        if (frames[1] < frames[0] || frames[2] < frames[1]) {
            return onda_fail_argument(error, effect, "the positions go backwards at '%.200s'",
                                      effect->words[i]);
        }
        ramps[i].first = frames[1];
        ramps[i].end = frames[2];
    }
    return ONDA_OK;
}

static double ratio_at(const onda_effect *effect, int64_t frame)
{
    const ramp *ramps = ((bend_state *)effect->state)->ramps;
    double cents = 0;
    for (size_t i = 0; i < effect->word_count && frame > ramps[i].first; i++) {
        double fraction = fmin(
            (double)(frame - ramps[i].first) / fmax((double)(ramps[i].end - ramps[i].first), 1), 1);
        cents += ramps[i].cents * (0.5 - 0.5 * cos(M_PI * fraction));
    }
    return exp2(onda_clamp(cents / 1200, -20, 20));
}

static void step(onda_effect *effect)
{
    bend_state *state = effect->state;
    onda_blocks *blocks = &state->blocks;
    double ratio = ratio_at(effect, state->middle);
    onda_fifo_extend(&blocks->out, blocks->max_made);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_vocoder_kernel_for(effect->kernels)
            ->run(&state->vocoder, c, ratio, onda_fifo_at(&blocks->in, c),
                  onda_fifo_at(&blocks->out, c));
    }
    onda_fifo_drop(&blocks->in, blocks->max_made);
    state->middle += state->vocoder.hop;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    bend_state *state = effect->state;
    effect->idle = effect->word_count == 0;
    if (effect->idle) {
        return ONDA_OK;
    }
    /* Peaks less than three bins apart merge, and then move as one, out of tune. The default window
     * of 80 ms or more separates the notes of a triad on the C below middle C. */
    double min_size = 2 * effect->in.rate / onda_value(effect, FRAME_RATE);
    ONDA_TRY(onda_vocoder_init(&state->vocoder, effect, min_size,
                               (int)onda_value(effect, OVERSAMPLING), error));
    state->ramps = onda_arena_alloc(effect, effect->word_count, sizeof *state->ramps);
    if (!state->ramps) {
        return onda_fail_memory(error);
    }
    size_t size = (size_t)state->vocoder.size;
    size_t hop = (size_t)state->vocoder.hop;
    state->middle = (int64_t)hop - (int64_t)size / 2;
    state->blocks = (onda_blocks){.step = step,
                                  .window = size,
                                  .max_made = hop,
                                  .lead_in = size - hop,
                                  .latency = size - hop};
    ONDA_TRY(onda_blocks_start(effect, error));
    return find_ramps(effect, error);
}

static void stop(onda_effect *effect)
{
    onda_vocoder_release(&((bend_state *)effect->state)->vocoder);
}

const onda_effect_handler onda_bend_effect = {
    .name = "bend",
    .summary = "Glides the pitch by some cents between two positions, and leaves it there. Each "
               "position counts from the one before or, after = or -, from the start or the end.",
    .example = "0.05,180,0.1 0.1,-520,0.2",
    ONDA_PARAMETERS(parameters),
    .more_words = "{start,cents,end}",
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(bend_state),
    .options = options,
    .start = start,
    .scanned = find_ramps,
    .stop = stop,
    ONDA_BLOCK_ROUTINES,
};
