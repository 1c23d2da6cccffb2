#include "effect/dynamics/compander.h"

#include "dsp/approximate.h"
#include "effect/level/gains.h"

#include <stdlib.h>

enum {
    GAIN,
    INITIAL_LEVEL,
    DELAY,
};

const onda_parameter onda_compander_parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .unit = "dB", .min = -1000, .max = 1000, .live = true,
              .staged = true, .help = "the gain added at every level"},
    [INITIAL_LEVEL] =
        {"initial_level", ONDA_NUMBER, .unit = "dB", .min = -1000, .staged = true,
         .help =
             "the level assumed at the start, such as -90 or -inf for audio that begins quietly"},
    [DELAY] = {"delay", ONDA_NUMBER, .unit = "s", .max = 3600, .staged = true,
               .help = "how far it looks ahead; the audio is not delayed"},
};

static onda_status parse_times(onda_compander *compander, const onda_effect *effect,
                               const char *word, onda_error *error)
{
    compander->followers = calloc(strlen(word) / 4 + 1, sizeof *compander->followers);
    if (!compander->followers) {
        return onda_fail_memory(error);
    }
    for (const char *rest = word;; rest++) {
        onda_follower made = {0};
        rest = onda_scan_number(rest, &made.attack_seconds);
        rest = rest && *rest == ',' ? onda_scan_number(rest + 1, &made.decay_seconds) : NULL;
        if (!rest || (*rest && *rest != ',') || made.attack_seconds < 0 || made.decay_seconds < 0) {
            return onda_fail_argument(
                error, effect,
                "the attack and decay must be pairs of seconds from 0, such as "
                "0.3,1, not '%.200s'",
                word);
        }
        compander->followers[compander->follower_count++] = made;
        if (!*rest) {
            return ONDA_OK;
        }
    }
}

onda_status onda_compander_parse(onda_compander *compander, onda_effect *effect, char *const *words,
                                 size_t count, onda_error *error)
{
    if (count < 2) {
        return onda_fail_argument(
            error, effect, "give the times and a transfer function, such as 0.3,1 6:-70,-60,-20");
    }
    ONDA_TRY(parse_times(compander, effect, words[0], error));
    ONDA_TRY(onda_transfer_parse(&compander->transfer, effect, words[1], error));
    for (size_t index = 0; index + 2 < count; index++) {
        const char *word = words[index + 2];
        if (index > DELAY) {
            return onda_fail_extra_argument(effect, word, error);
        }
        word = index == INITIAL_LEVEL && onda_same_word(word, "-inf") ? "-1000" : word;
        ONDA_TRY(onda_parameter_take(effect, index, compander->stage, word, error));
    }
    return ONDA_OK;
}

void onda_compander_release(onda_compander *compander)
{
    free(compander->followers);
    free(compander->transfer.pieces);
}

int64_t onda_compander_latency(const onda_compander *compander, const onda_effect *effect)
{
    return (int64_t)(onda_stage_value(effect, DELAY, compander->stage) * effect->in.rate);
}

static double smoothing_coefficient(double seconds, double rate)
{
    return seconds * rate > 1 ? -expm1(-1 / (seconds * rate)) : 1;
}

onda_status onda_compander_start(onda_compander *compander, onda_effect *effect, onda_error *error)
{
    size_t channels = (size_t)effect->in.channels;
    if (compander->follower_count != 1 && compander->follower_count != channels) {
        return onda_fail_argument(
            error, effect,
            "give one attack and decay, or one for each of the %zu channels, not %zu", channels,
            compander->follower_count);
    }
    for (size_t i = 0; i < compander->follower_count; i++) {
        onda_follower *follower = &compander->followers[i];
        follower->attack = smoothing_coefficient(follower->attack_seconds, effect->in.rate);
        follower->decay = smoothing_coefficient(follower->decay_seconds, effect->in.rate);
        follower->level = onda_from_db(onda_stage_value(effect, INITIAL_LEVEL, compander->stage));
    }
    ONDA_TRY(onda_check_memory(effect, (double)effect->latency, "delay", error));
    compander->delay = (size_t)effect->latency;
    compander->look_ahead = (size_t)onda_compander_latency(compander, effect);
    compander->frames_past_end = 0;
    compander->lines = onda_arena_alloc_lines(effect, channels, compander->delay, 0);
    return compander->lines ? ONDA_OK : onda_fail_memory(error);
}

/* Compands the channels of one envelope follower. The follower tracks the first `measured` frames,
 * and then holds its level. */
static void run_follower(onda_compander *compander, const onda_effect *effect, size_t first,
                         double *const *out, size_t measured, size_t frames)
{
    size_t end = compander->follower_count == 1 ? (size_t)effect->in.channels : first + 1;
    onda_follower *follower = &compander->followers[first];
    double levels[ONDA_CHUNK] = {0};
    for (size_t c = first; c < end; c++) {
        const double *in =
            onda_line_read(&compander->lines[c], compander->delay - compander->look_ahead);
        onda_gains_kernel_for(effect->kernels)->raise(levels, in, measured);
    }
    onda_follower_kernel_for(effect->kernels)->follow(follower, levels, measured);
    for (size_t i = measured; i < frames; i++) {
        levels[i] = follower->level;
    }
    onda_transfer_kernel_for(effect->kernels)
        ->apply(&compander->transfer,
                onda_stage_value(effect, GAIN, compander->stage) / ONDA_DB_PER_DOUBLING, levels,
                frames);
    for (size_t c = first; c < end; c++) {
        const double *delayed = onda_line_read(&compander->lines[c], compander->delay);
        onda_gains_kernel_for(effect->kernels)->apply(out[c], delayed, levels, frames);
    }
}

void onda_compander_run(onda_compander *compander, const onda_effect *effect,
                        const double *const *in, double *const *out, size_t frames)
{
    size_t measured = frames;
    if (effect->in_tail) {
        size_t unmeasured = compander->delay - compander->look_ahead;
        measured = onda_min(frames, unmeasured - onda_min(unmeasured, compander->frames_past_end));
        compander->frames_past_end += frames;
    }
    for (int c = 0; c < effect->in.channels; c++) {
        onda_line_write(&compander->lines[c], in[c], frames);
    }
    for (size_t i = 0; i < compander->follower_count; i++) {
        run_follower(compander, effect, i, out, measured, frames);
    }
}
