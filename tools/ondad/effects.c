/* The effects on a sub-device's output.
 *
 * An effect may hold frames back, and give them in bursts, but a card needs a block every period.
 * So a trial run measures the most that the chain ever owes, and the output starts with that much
 * silence. The trial also finds the effects that cannot run live. */
#include "server.h"

#include <stdio.h>

#define TRIAL_SECONDS 2
#define MAX_WORDS 512

static onda_status refuse(onda_error *error, const char *subject, const char *reason)
{
    *error = (onda_error){.status = ONDA_ERROR_ARGUMENT};
    snprintf(error->message, sizeof error->message, "%.100s %s", subject, reason);
    return error->status;
}

static onda_status create_from(effects *own, const char *const *words, size_t count,
                               onda_error *error)
{
    onda_status status = ONDA_OK;
    for (size_t start = 0, end = 1; status == ONDA_OK && start < count; start = end++) {
        while (end < count && onda_effect_help(words[end], NULL, 0) == 0) {
            end++;
        }
        if (own->count == MAX_EFFECTS) {
            return refuse(error, "the chain", "has too many effects");
        }
        status = onda_effect_create(&own->chain[own->count++], words[start], (int)(end - start - 1),
                                    words + start + 1, error);
    }
    return status;
}

onda_status effects_create(effects *own, onda_error *error)
{
    own->words = strdup(own->text);
    if (!own->words) {
        return refuse(error, "the chain", "needs more memory");
    }
    const char *words[MAX_WORDS];
    size_t count = 0;
    char *rest = own->words;
    for (char *word = NULL; (word = strtok_r(rest, " \t\n", &rest));) {
        if (count == MAX_WORDS) {
            return refuse(error, "the chain", "has too many words");
        }
        words[count++] = word;
    }
    return create_from(own, words, count, error);
}

static onda_status start_all(effects *own, int64_t frames, onda_error *error)
{
    onda_effect_options options = {.size = sizeof options, .in = own->signal};
    options.in.frames = frames;
    options.target_rate = own->signal.rate;
    options.target_channels = own->signal.channels;
    for (size_t i = 0; i < own->count; i++) {
        onda_signal out;
        onda_status status = onda_effect_start(own->chain[i], &options, &out, error);
        if (status != ONDA_OK) {
            return status;
        }
        if (out.rate != options.in.rate || out.channels != options.in.channels ||
            out.frames < frames) {
            return refuse(error, onda_effect_name(own->chain[i]),
                          "changes the rate, the channels or the length, so it cannot run live");
        }
    }
    return ONDA_OK;
}

/* Passes a block from the bus to the end of the output. False if an effect would not take it. */
static bool pass_block(effects *own)
{
    int channels = own->signal.channels;
    double **from = own->bus;
    size_t frames = own->block_frames;
    for (size_t i = 0; i < own->count; i++) {
        bool is_last = i + 1 == own->count;
        double **to = is_last ? own->output : own->stages[i % 2];
        size_t made = is_last ? own->output_frames : 0;
        for (size_t used = 0; used < frames;) {
            double *in[MAX_CHANNELS];
            double *out[MAX_CHANNELS];
            planes_point(in, from, channels, used);
            planes_point(out, to, channels, made);
            onda_flow flow = {.in = (const double *const *)in,
                              .in_frames = frames - used,
                              .out = out,
                              .out_frames = own->capacity - made};
            if (flow.out_frames == 0 ||
                onda_effect_process(own->chain[i], &flow, NULL) != ONDA_OK || flow.ended) {
                return false;
            }
            used += flow.used;
            made += flow.made;
        }
        from = to;
        frames = made;
    }
    own->output_frames = frames;
    return true;
}

static onda_status measure_delay(effects *own, size_t *delay, onda_error *error)
{
    const int64_t an_hour = 3600 * (int64_t)own->signal.rate;
    onda_status status = start_all(own, an_hour, error);
    size_t owed = 0;
    size_t most = (size_t)own->signal.rate / 2;
    *delay = 0;
    for (size_t done = 0; status == ONDA_OK && done < TRIAL_SECONDS * (size_t)own->signal.rate;
         done += own->block_frames) {
        own->output_frames = 0;
        owed += own->block_frames;
        if (!pass_block(own) || own->output_frames > owed || owed - own->output_frames > most) {
            return refuse(error, "the chain",
                          "does not keep pace with its input, so it cannot run live");
        }
        owed -= own->output_frames;
        *delay = owed > *delay ? owed : *delay;
    }
    return status;
}

static void free_planes(effects *own)
{
    double ***all[] = {&own->bus, &own->stages[0], &own->stages[1], &own->output};
    for (size_t i = 0; i < COUNT(all); i++) {
        free(*all[i]);
        *all[i] = NULL;
    }
}

onda_status effects_start(effects *own, int rate, int channels, size_t block, onda_error *error)
{
    own->tail_frames = 0;
    if (own->is_started && own->signal.rate == rate && own->signal.channels == channels &&
        own->block_frames == block) {
        return ONDA_OK;
    }
    own->is_started = false;
    free_planes(own);
    if (channels == 0) {
        return ONDA_OK;
    }
    own->signal = (onda_signal){.rate = rate, .channels = channels};
    own->block_frames = block;
    own->capacity = (size_t)rate + 2 * block;
    own->bus = planes_make(channels, block);
    own->stages[0] = planes_make(channels, own->capacity);
    own->stages[1] = planes_make(channels, own->capacity);
    own->output = planes_make(channels, own->capacity);
    if (!own->bus || !own->stages[0] || !own->stages[1] || !own->output) {
        return refuse(error, "the chain", "needs more memory");
    }
    size_t delay = 0;
    onda_status status = measure_delay(own, &delay, error);
    status = status != ONDA_OK ? status : start_all(own, ONDA_UNKNOWN_LENGTH, error);
    planes_clear(own->output, channels, delay);
    own->output_frames = delay;
    own->is_started = status == ONDA_OK;
    return status;
}

void effects_run(effects *own, double *const *mix)
{
    int channels = own->signal.channels;
    pass_block(own);
    size_t frames = smaller(own->output_frames, own->block_frames);
    planes_add(mix, own->output, channels, frames, 1, 1);
    own->output_frames -= frames;
    planes_shift(own->output, channels, frames, own->output_frames);
    planes_clear(own->bus, channels, own->block_frames);
}

void effects_release(effects *own)
{
    for (size_t i = 0; i < own->count; i++) {
        onda_effect_free(own->chain[i]);
    }
    free_planes(own);
    free(own->words);
}
