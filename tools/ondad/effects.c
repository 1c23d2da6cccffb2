#include "effects.h"

#include "planes.h"

#include <stdio.h>

#define TRIAL_SECONDS 2
#define MAX_WORDS 512

static onda_status fail_argument(onda_error *error, const char *subject, const char *reason)
{
    *error = (onda_error){.status = ONDA_ERROR_ARGUMENT};
    snprintf(error->message, sizeof error->message, "%.100s %s", subject, reason);
    return error->status;
}

static onda_status create_from(ondad_effects *effects, const char *const *words, size_t count,
                               onda_error *error)
{
    onda_status status = ONDA_OK;
    for (size_t start = 0, end = 1; status == ONDA_OK && start < count; start = end++) {
        while (end < count && onda_effect_help(words[end], NULL, 0) == 0) {
            end++;
        }
        if (effects->count == MAX_EFFECTS) {
            return fail_argument(error, "the chain", "has too many effects");
        }
        status = onda_effect_create(&effects->chain[effects->count++], words[start],
                                    (int)(end - start - 1), words + start + 1, error);
    }
    return status;
}

onda_status effects_create(ondad_effects *effects, onda_error *error)
{
    effects->words = strdup(effects->text);
    if (!effects->words) {
        return fail_argument(error, "the chain", "needs more memory");
    }
    const char *words[MAX_WORDS];
    size_t count = 0;
    char *rest = effects->words;
    for (char *word = NULL; (word = strtok_r(rest, " \t\n", &rest));) {
        if (count == MAX_WORDS) {
            return fail_argument(error, "the chain", "has too many words");
        }
        words[count++] = word;
    }
    return create_from(effects, words, count, error);
}

static onda_status start_all(ondad_effects *effects, int64_t frames, onda_error *error)
{
    onda_effect_options options = {.size = sizeof options, .in = effects->signal};
    options.in.frames = frames;
    options.target_rate = effects->signal.rate;
    options.target_channels = effects->signal.channels;
    for (size_t i = 0; i < effects->count; i++) {
        onda_signal out;
        onda_status status = onda_effect_start(effects->chain[i], &options, &out, error);
        if (status != ONDA_OK) {
            return status;
        }
        if (out.rate != options.in.rate || out.channels != options.in.channels ||
            out.frames < frames) {
            return fail_argument(
                error, onda_effect_name(effects->chain[i]),
                "changes the rate, the channels or the length, so it cannot run live");
        }
    }
    return ONDA_OK;
}

/* Runs one block of the bus through the effects, and appends the result to the output. Returns
 * false if an effect fails, ends, or produces more than fits. */
static bool process_block(ondad_effects *effects)
{
    int channels = effects->signal.channels;
    double **from = effects->bus;
    size_t frames = effects->block_frames;
    for (size_t i = 0; i < effects->count; i++) {
        bool is_last = i + 1 == effects->count;
        double **to = is_last ? effects->output : effects->stages[i % 2];
        size_t made = is_last ? effects->output_frames : 0;
        for (size_t used = 0; used < frames;) {
            double *in[MAX_CHANNELS];
            double *out[MAX_CHANNELS];
            planes_offset(in, from, channels, used);
            planes_offset(out, to, channels, made);
            onda_flow flow = {.in = (const double *const *)in,
                              .in_frames = frames - used,
                              .out = out,
                              .out_frames = effects->capacity - made};
            if (flow.out_frames == 0 ||
                onda_effect_process(effects->chain[i], &flow, NULL) != ONDA_OK || flow.ended) {
                return false;
            }
            used += flow.used;
            made += flow.made;
        }
        from = to;
        frames = made;
    }
    effects->output_frames = frames;
    return true;
}

static onda_status measure_delay(ondad_effects *effects, size_t *delay, onda_error *error)
{
    const int64_t hour_frames = 3600 * (int64_t)effects->signal.rate;
    onda_status status = start_all(effects, hour_frames, error);
    size_t pending = 0;
    size_t max_delay = (size_t)effects->signal.rate / 2;
    *delay = 0;
    for (size_t done = 0; status == ONDA_OK && done < TRIAL_SECONDS * (size_t)effects->signal.rate;
         done += effects->block_frames) {
        effects->output_frames = 0;
        pending += effects->block_frames;
        if (!process_block(effects) || effects->output_frames > pending ||
            pending - effects->output_frames > max_delay) {
            return fail_argument(error, "the chain",
                                 "does not keep pace with its input, so it cannot run live");
        }
        pending -= effects->output_frames;
        *delay = pending > *delay ? pending : *delay;
    }
    return status;
}

static void free_planes(ondad_effects *effects)
{
    double ***all[] = {&effects->bus, &effects->stages[0], &effects->stages[1], &effects->output};
    for (size_t i = 0; i < COUNT(all); i++) {
        free(*all[i]);
        *all[i] = NULL;
    }
}

onda_status effects_start(ondad_effects *effects, int rate, int channels, size_t block,
                          onda_error *error)
{
    effects->tail_frames = 0;
    if (effects->is_started && effects->signal.rate == rate &&
        effects->signal.channels == channels && effects->block_frames == block) {
        return ONDA_OK;
    }
    effects->is_started = false;
    free_planes(effects);
    if (channels == 0) {
        return ONDA_OK;
    }
    effects->signal = (onda_signal){.rate = rate, .channels = channels};
    effects->block_frames = block;
    effects->capacity = (size_t)rate + 2 * block;
    effects->bus = planes_allocate(channels, block);
    effects->stages[0] = planes_allocate(channels, effects->capacity);
    effects->stages[1] = planes_allocate(channels, effects->capacity);
    effects->output = planes_allocate(channels, effects->capacity);
    if (!effects->bus || !effects->stages[0] || !effects->stages[1] || !effects->output) {
        return fail_argument(error, "the chain", "needs more memory");
    }
    size_t delay = 0;
    onda_status status = measure_delay(effects, &delay, error);
    status = status != ONDA_OK ? status : start_all(effects, ONDA_UNKNOWN_LENGTH, error);
    planes_clear(effects->output, channels, delay);
    effects->output_frames = delay;
    effects->is_started = status == ONDA_OK;
    return status;
}

void effects_run(ondad_effects *effects, double *const *mix)
{
    int channels = effects->signal.channels;
    process_block(effects);
    size_t frames = min_size(effects->output_frames, effects->block_frames);
    planes_add(mix, effects->output, channels, frames, 1, 1);
    effects->output_frames -= frames;
    planes_shift(effects->output, channels, frames, effects->output_frames);
    planes_clear(effects->bus, channels, effects->block_frames);
}

void effects_release(ondad_effects *effects)
{
    for (size_t i = 0; i < effects->count; i++) {
        onda_effect_free(effects->chain[i]);
    }
    free_planes(effects);
    free(effects->words);
}
