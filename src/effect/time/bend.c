/* bend: glides the pitch with a phase vocoder, by Laroche and Dolson's method. Each peak of the
 * spectrum is moved whole, with the bins around it, and all of them are turned by the one angle
 * that the change of its frequency has added up to. */
#include "base/position.h"
#include "dsp/approximate.h"
#include "dsp/workbench.h"
#include "effect/blocks.h"

#include <string.h>

enum {
    FRAME_RATE,
    OVERSAMPLING,
};

static const onda_parameter parameters[] = {
    [FRAME_RATE] = {"frame_rate", ONDA_WHOLE_NUMBER, "f", .unit = "Hz", .least = 10, .greatest = 80,
                    .fallback = 25, .help = "about how many windows fit a second"},
    [OVERSAMPLING] = {"over_sample", ONDA_WHOLE_NUMBER, "o", .least = 4, .greatest = 32,
                      .fallback = 16, .help = "how many windows overlap"},
};

typedef struct glide {
    int64_t first;
    int64_t end;
    double cents;
} glide;

/* For each channel. All but SUM have a value for each bin. */
enum {
    LAST_RE,
    LAST_IM,
    TURNS,
    SUM,
    KEPT,
};
/* Shared. */
enum {
    WINDOW,
    POWER,
    NEW_RE,
    NEW_IM,
    SCRATCH,
};

typedef struct bend_state {
    onda_blocks blocks;
    onda_workbench bench;
    glide *glides;
    double **kept;
    double **scratch;
    size_t hop;
    int64_t middle; /* Of the window, in the input. */
} bend_state;

static onda_status read_glide(const onda_effect *effect, const char *word, onda_position ends[2],
                              double *cents, onda_error *error)
{
    const double most_cents = 12000;
    double rate = fmax(effect->in.rate, 1);
    const char *rest = onda_scan_position(word, rate, '+', &ends[0]);
    rest = rest && *rest == ',' ? onda_scan_number(rest + 1, cents) : NULL;
    rest = rest && *rest == ',' ? onda_scan_position(rest + 1, rate, '+', &ends[1]) : NULL;
    if (!rest || *rest || fabs(*cents) > most_cents) {
        return onda_refuse(
            error, effect,
            "'%.200s' is not a start, up to %g cents and an end, such as 0.5,-200,0.25", word,
            most_cents);
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position ends[2];
        double cents = 0;
        ONDA_TRY(read_glide(effect, effect->words[i], ends, &cents, error));
    }
    return ONDA_OK;
}

/* Sets needs_scan instead, if a position depends on a length that is not known. */
static onda_status find_glides(onda_effect *effect, onda_error *error)
{
    glide *glides = ((bend_state *)effect->state)->glides;
    for (size_t i = 0; i < effect->word_count; i++) {
        onda_position ends[2];
        int64_t frames[3] = {i > 0 ? glides[i - 1].end : 0};
        ONDA_TRY(read_glide(effect, effect->words[i], ends, &glides[i].cents, error));
        for (int k = 0; k < 2; k++) {
            if (!onda_locate(effect, ends[k], frames[k], &frames[k + 1])) {
                return ONDA_OK;
            }
        }
        if (frames[1] < frames[0] || frames[2] < frames[1]) {
            return onda_refuse(error, effect, "the positions go backwards at '%.200s'",
                               effect->words[i]);
        }
        glides[i].first = frames[1];
        glides[i].end = frames[2];
    }
    return ONDA_OK;
}

static double ratio_at(const onda_effect *effect, int64_t frame)
{
    const glide *glides = ((bend_state *)effect->state)->glides;
    double cents = 0;
    for (size_t i = 0; i < effect->word_count && frame > glides[i].first; i++) {
        double share = fmin((double)(frame - glides[i].first) /
                                fmax((double)(glides[i].end - glides[i].first), 1),
                            1);
        cents += glides[i].cents * (0.5 - 0.5 * cos(M_PI * share));
    }
    return exp2(onda_clamp(cents / 1200, -20, 20));
}

/* Moves the bins from `first` up to `end`, which belong to `peak`. */
static void move_peak(const bend_state *state, double *const *kept, ptrdiff_t first, ptrdiff_t peak,
                      ptrdiff_t end, double ratio)
{
    const double *re = state->bench.re;
    const double *im = state->bench.im;
    double turns_a_bin = (double)state->hop / (double)state->bench.size;
    double last_re = kept[LAST_RE][peak];
    double last_im = kept[LAST_IM][peak];
    double advance =
        atan2(im[peak] * last_re - re[peak] * last_im, re[peak] * last_re + im[peak] * last_im) /
        (2 * M_PI);
    double excess = advance - (double)peak * turns_a_bin;
    double bins = (double)peak + onda_clamp((excess - onda_nearest(excess)) / turns_a_bin, -1, 1);
    double change = bins * (ratio - 1);
    double turns = kept[TURNS][peak] + change * turns_a_bin;
    turns -= onda_nearest(turns);
    /* A move by whole bins is about the window's start; an odd one is half a turn at its middle. */
    ptrdiff_t shift = (ptrdiff_t)onda_nearest(change);
    /* The windows add up to less for a peak that is off its place: 0.905 at half a bin. */
    double gain = 1 + 0.42 * (change - (double)shift) * (change - (double)shift);
    double sine = gain * onda_sine(turns + (shift % 2 != 0 ? 0.5 : 0));
    double cosine = gain * onda_sine(turns + (shift % 2 != 0 ? 0.75 : 0.25));
    for (ptrdiff_t bin = first; bin < end; bin++) {
        kept[TURNS][bin] = turns;
        if (bin + shift >= 0 && bin + shift < state->bench.half) {
            state->scratch[NEW_RE][bin + shift] += re[bin] * cosine - im[bin] * sine;
            state->scratch[NEW_IM][bin + shift] += re[bin] * sine + im[bin] * cosine;
        }
    }
}

/* Each peak has the bins from the trough before it up to the trough after. */
static void move_peaks(const bend_state *state, double *const *kept, double ratio)
{
    const onda_workbench *bench = &state->bench;
    size_t bytes = (size_t)bench->half * sizeof(double);
    double *power = state->scratch[POWER];
    for (ptrdiff_t bin = 0; bin < bench->half; bin++) {
        power[bin] = bench->re[bin] * bench->re[bin] + bench->im[bin] * bench->im[bin];
    }
    memset(state->scratch[NEW_RE], 0, bytes);
    memset(state->scratch[NEW_IM], 0, bytes);
    for (ptrdiff_t first = 0, end = 0; first < bench->half; first = end) {
        ptrdiff_t peak = first;
        while (peak + 1 < bench->half && power[peak + 1] > power[peak]) {
            peak++;
        }
        for (end = peak + 1; end < bench->half && power[end] <= power[end - 1];) {
            end++;
        }
        move_peak(state, kept, first, peak, end, ratio);
    }
    memcpy(kept[LAST_RE], bench->re, bytes);
    memcpy(kept[LAST_IM], bench->im, bytes);
    /* The real part of the positive bins' transform is half the signal, but for bin 0. */
    memset(bench->re - bench->half, 0, bytes);
    memset(bench->im - bench->half, 0, bytes);
    memcpy(bench->re, state->scratch[NEW_RE], bytes);
    memcpy(bench->im, state->scratch[NEW_IM], bytes);
    bench->re[0] /= 2;
    bench->im[0] /= 2;
}

static void step(onda_effect *effect)
{
    bend_state *state = effect->state;
    const onda_workbench *bench = &state->bench;
    const double *window = state->scratch[WINDOW];
    size_t size = bench->size;
    size_t hop = state->hop;
    double ratio = ratio_at(effect, state->middle);
    double scale = 2 / (double)size * (double)hop /
                   (0.375 * (double)size); /* The window squared has a mean of 3/8. */
    onda_fifo_extend(&state->blocks.out, hop);
    for (int c = 0; c < effect->in.channels; c++) {
        double *const *kept = state->kept + c * KEPT;
        const double *in = onda_fifo_at(&state->blocks.in, c);
        for (size_t i = 0; i < size; i++) {
            bench->time_re[i] = in[i] * window[i];
            bench->time_im[i] = 0;
        }
        onda_workbench_forward(bench, bench->time_re, bench->time_im);
        move_peaks(state, kept, ratio);
        onda_workbench_inverse(bench);
        for (size_t i = 0; i < size; i++) {
            kept[SUM][i] = kept[SUM][i + hop] + scale * bench->time_re[i] * window[i];
        }
        memcpy(onda_fifo_at(&state->blocks.out, c), kept[SUM], hop * sizeof(double));
    }
    onda_fifo_drop(&state->blocks.in, hop);
    state->middle += (int64_t)hop;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    bend_state *state = effect->state;
    effect->idle = effect->word_count == 0;
    if (effect->idle) {
        return ONDA_OK;
    }
    double least = effect->in.rate / onda_value(effect, FRAME_RATE) / M_SQRT2;
    ONDA_TRY(onda_check_memory(effect, 20 * least, "window", error));
    ONDA_TRY(onda_workbench_init(&state->bench, (size_t)least, error));
    size_t size = state->bench.size;
    state->hop = size / (size_t)onda_value(effect, OVERSAMPLING);
    state->middle = (int64_t)state->hop - (int64_t)size / 2;
    state->glides = onda_allot(effect, effect->word_count, sizeof *state->glides);
    state->kept = onda_allot_planes(effect, effect->in.channels * KEPT, size + state->hop);
    state->scratch = onda_allot_planes(effect, SCRATCH, size);
    if (!state->glides || !state->kept || !state->scratch) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < size; i++) {
        state->scratch[WINDOW][i] = 0.5 - 0.5 * cos(2 * M_PI * (double)i / (double)size);
    }
    state->blocks =
        (onda_blocks){step, size, state->hop, size - state->hop, .latency = size - state->hop};
    ONDA_TRY(onda_blocks_start(effect, error));
    return find_glides(effect, error);
}

static void stop(onda_effect *effect)
{
    onda_workbench_release(&((bend_state *)effect->state)->bench);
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
    .scanned = find_glides,
    .stop = stop,
    ONDA_BLOCK_ROUTINES,
};
