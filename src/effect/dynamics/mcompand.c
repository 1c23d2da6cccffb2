/* mcompand: splits off one band after another with fourth-order Linkwitz-Riley filters, and
 * compands each. The two sides of such a split add up to an all-pass filter; the sum of the lower
 * bands goes through that filter too, so that all the bands stay in phase and add up flat. */
#include "base/planes.h"
#include "effect/dynamics/compander.h"
#include "effect/filter/section.h"

#include <stdlib.h>
#include <string.h>

enum {
    LOW_PASS,
    HIGH_PASS = 2,
    ALL_PASS = 4,
    SECTIONS,
};

typedef struct band {
    onda_compander compander;
    double top_hertz; /* The upper crossover frequency, or 0 for the last band. */
    onda_section sections[SECTIONS];
} band;

typedef struct mcompand_state {
    band *bands;
    size_t count;
    double **rest;
    double **part;
} mcompand_state;

static onda_status parse_band(band *made, onda_effect *effect, char *text, onda_error *error)
{
    char *words[6];
    size_t count = 0;
    char *rest = NULL;
    while (count < ONDA_COUNT(words) &&
           (words[count] = strtok_r(count == 0 ? text : NULL, " \t\r\n", &rest))) {
        count++;
    }
    return onda_compander_parse(&made->compander, effect, words, count, error);
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    mcompand_state *state = effect->state;
    if (effect->word_count % 2 == 0) {
        return onda_fail_argument(error, effect,
                                  "give the arguments of compand in quotes for each band, with a "
                                  "frequency between each two");
    }
    state->bands = onda_alloc_aligned(effect->word_count / 2 + 1, sizeof *state->bands);
    if (!state->bands) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < effect->word_count; i += 2) {
        band *made = &state->bands[state->count];
        made->compander.stage = state->count++;
        effect->stage_count = state->count;
        ONDA_TRY(parse_band(made, effect, effect->words[i], error));
        const char *word = effect->words[i + 1];
        const char *end = word ? onda_scan_frequency(word, &made->top_hertz) : "";
        if (!end || *end || (word && made->top_hertz <= (i > 0 ? made[-1].top_hertz : 0))) {
            return onda_fail_argument(
                error, effect, "each crossover must be a frequency above the last, not '%.200s'",
                word);
        }
    }
    return ONDA_OK;
}

static onda_status start_band(band *made, onda_effect *effect, onda_error *error)
{
    static const onda_biquad_shape shapes[] = {ONDA_LOW_PASS, ONDA_HIGH_PASS, ONDA_ALL_PASS};
    if (made->top_hertz > effect->in.rate / 2) {
        return onda_fail_argument(error, effect,
                                  "a crossover must be at most half the rate, %g Hz, not %g Hz",
                                  effect->in.rate / 2, made->top_hertz);
    }
    double radians = 2 * M_PI * made->top_hertz / effect->in.rate;
    for (int i = 0; radians > 0 && i < SECTIONS; i++) {
        ONDA_TRY(onda_section_init(&made->sections[i], effect, error));
        onda_section_tune(&made->sections[i],
                          onda_biquad_design(shapes[i / 2], radians, M_SQRT1_2, 0));
    }
    return onda_compander_start(&made->compander, effect, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    mcompand_state *state = effect->state;
    for (size_t i = 0; i < state->count; i++) {
        int64_t latency = onda_compander_latency(&state->bands[i].compander, effect);
        effect->latency = latency > effect->latency ? latency : effect->latency;
    }
    ONDA_TRY(
        onda_check_memory(effect, (double)effect->latency * (double)state->count, "delay", error));
    for (size_t i = 0; i < state->count; i++) {
        ONDA_TRY(start_band(&state->bands[i], effect, error));
    }
    effect->max_gain = 0;
    state->rest = onda_arena_alloc_planes(effect, effect->in.channels, ONDA_CHUNK);
    state->part = onda_arena_alloc_planes(effect, effect->in.channels, ONDA_CHUNK);
    return state->rest && state->part ? ONDA_OK : onda_fail_memory(error);
}

static void filter(onda_section *sections, int count, const double *const *in, double *const *out,
                   size_t frames)
{
    for (int i = 0; i < count; i++) {
        sections[i].run(&sections[i], i == 0 ? in : (const double *const *)out, out, frames);
    }
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    mcompand_state *state = effect->state;
    for (size_t i = 0; i < state->count; i++) {
        band *each = &state->bands[i];
        const double *const *own = in;
        if (each->top_hertz > 0) {
            filter(each->sections + LOW_PASS, 2, in, state->part, frames);
            filter(each->sections + HIGH_PASS, 2, in, state->rest, frames);
            filter(each->sections + ALL_PASS, i > 0, (const double *const *)out, out, frames);
            own = (const double *const *)state->part;
            in = (const double *const *)state->rest;
        }
        onda_compander_run(&each->compander, effect, own, i == 0 ? out : state->part, frames);
        for (int c = 0; i > 0 && c < effect->in.channels; c++) {
            onda_mix_two(effect, out[c], 1, out[c], 1, state->part[c], frames);
        }
    }
}

static void release(onda_effect *effect)
{
    mcompand_state *state = effect->state;
    for (size_t i = 0; i < state->count; i++) {
        onda_compander_release(&state->bands[i].compander);
    }
    onda_free_aligned(state->bands);
}

const onda_effect_handler onda_mcompand_effect = {
    .name = "mcompand",
    .summary = "Splits the audio at some frequencies, and treats each band as compand does.",
    .example = "\"0.005,0.1 -47,-40,-17,-33\" 400 \"0.003,0.05 -47,-40,-17,-33 0 -90 0.01\"",
    ONDA_PARAMETERS(onda_compander_parameters),
    .more_words = "\"" ONDA_COMPANDER_USAGE "\" {crossover[k] \"...\"}",
    .parses_itself = true,
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(mcompand_state),
    .options = options,
    .start = start,
    .transform = transform,
    .free = release,
};
