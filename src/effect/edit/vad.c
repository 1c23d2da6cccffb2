/* vad: drops the audio before the first speech, by cepstral voice activity detection. Voiced sound
 * has evenly spaced harmonics, which show as power in the cepstrum at the pitch period. That power
 * is measured at intervals, after spectral subtraction of a running noise estimate. When its moving
 * average passes the trigger level, the audio starts at the earliest burst that leads up to that
 * moment. The scales match SoX's, so a trigger level means the same. */
#include "effect/analysis/spectra.h"
#include "effect/analysis/window.h"
#include "effect/support/fifo.h"

#include <string.h>

typedef struct vad_channel {
    double *magnitudes; /* Smoothed over time. */
    double *noise;      /* The estimated noise power in each bin. */
    double *measures;   /* The newest first. */
    double mean;
} vad_channel;

typedef struct band {
    size_t first;
    size_t end;
} band;

typedef struct vad_state {
    onda_fifo recent; /* Always full, until the speech starts. */
    onda_spectra spectrum;
    onda_spectra cepstrum;
    band bins;
    band periods;
    double *padded; /* The input of either transform. */
    vad_channel *channels;
    size_t window;
    size_t interval;
    size_t searched; /* How many measures are kept. */
    size_t frames_to_measure;
    int64_t measure_count;
    bool triggered;
} vad_state;

enum {
    TRIGGER,
    TRIGGER_TIME,
    SEARCH,
    GAP,
    BEFORE,
    BOOT,
    NOISE_RISE,
    NOISE_FALL,
    REDUCTION,
    FREQUENCY,
    WINDOW,
    SMOOTHING,
    LOWEST,
    HIGHEST,
    LOWEST_PITCH,
    HIGHEST_PITCH,
};

#define SECONDS(name, letter, from, to, initial, text)                                             \
    {                                                                                              \
        name, ONDA_NUMBER, letter, .unit = "s", .min = (from), .max = (to),                        \
                                   .default_value = (initial), .help = (text)                      \
    }
#define HERTZ(name, letter, from, initial, text)                                                   \
    {                                                                                              \
        name, ONDA_FREQUENCY, letter, .unit = "Hz", .min = (from), .max = ONDA_MAX_RATE,           \
                                      .default_value = (initial), .help = (text)                   \
    }

static const onda_parameter parameters[] = {
    [TRIGGER] = {"trigger_level", ONDA_NUMBER, "t", .max = 20, .default_value = 7,
                 .help = "the measure that counts as speech"},
    [TRIGGER_TIME] = SECONDS("trigger_time", "T", 0.01, 1, 0.25,
                             "the time constant that keeps short bursts from triggering"),
    [SEARCH] = SECONDS("search", "s", 0.1, 4, 1, "how far back to look for earlier bursts"),
    [GAP] = SECONDS("gap", "g", 0.1, 1, 0.25, "the longest pause between such bursts"),
    [BEFORE] = SECONDS("before", "p", 0, 4, 0, "how much audio to keep before the first burst"),
    [BOOT] = SECONDS("boot_time", "b", 0.1, 10, 0.35, "how much of the start is taken as noise"),
    [NOISE_RISE] =
        SECONDS("noise_rise", "N", 0.1, 10, 0.1, "the time constant for following rising noise"),
    [NOISE_FALL] = SECONDS("noise_fall", "n", 0.001, 0.1, 0.01,
                           "the time constant for following falling noise"),
    [REDUCTION] = {"reduction", ONDA_NUMBER, "r", .max = 2, .default_value = 1.35,
                   .help = "the multiple of the noise that is subtracted before measuring"},
    [FREQUENCY] = {"frequency", ONDA_NUMBER, "f", .unit = "Hz", .min = 5, .max = 50,
                   .default_value = 20, .help = "how often it measures"},
    [WINDOW] = SECONDS("window", "m", 0.01, 1, 0.1, "how much audio a measure covers"),
    [SMOOTHING] = SECONDS("smoothing", "M", 0.1, 1, 0.4, "the time constant of the spectrum"),
    [LOWEST] = HERTZ("lowest", "h", 10, 50, "the bottom of the band that is measured"),
    [HIGHEST] = HERTZ("highest", "l", 1000, 6000, "the top of the band that is measured"),
    [LOWEST_PITCH] = HERTZ("lowest_pitch", "H", 10, 150, "the lowest pitch that is looked for"),
    [HIGHEST_PITCH] =
        HERTZ("highest_pitch", "L", 1000, 2000, "the highest pitch that is looked for"),
};

static onda_status find_bands(onda_effect *effect, double size, onda_error *error)
{
    vad_state *state = effect->state;
    double rate = effect->in.rate;
    state->bins = (band){(size_t)fmax(round(onda_value(effect, LOWEST) / rate * size), 1),
                         (size_t)fmin(round(onda_value(effect, HIGHEST) / rate * size), size / 2)};
    state->periods =
        (band){(size_t)ceil(rate / 2 / onda_value(effect, HIGHEST_PITCH)),
               (size_t)fmin(floor(rate / 2 / onda_value(effect, LOWEST_PITCH)), size / 4)};
    if (state->bins.end <= state->bins.first || state->periods.end <= state->periods.first) {
        return onda_fail_argument(error, effect, "at %g Hz, nothing lies between %s", rate,
                                  state->bins.end <= state->bins.first ? "-h and -l" : "-H and -L");
    }
    return ONDA_OK;
}

/* Uses a Hann window, scaled so that the power of noise does not depend on its length. */
static onda_status start_transform(onda_spectra *spectra, onda_effect *effect, size_t size,
                                   band span, onda_error *error)
{
    size_t count = span.end - span.first;
    ONDA_TRY(onda_spectra_init(spectra, effect, size, 1, sizeof(double), error));
    memset(spectra->window, 0, size * sizeof(double));
    onda_window_make(spectra->window + span.first, count, ONDA_HANN_WINDOW, 0);
    for (size_t i = span.first; i < span.end; i++) {
        spectra->window[i] *= 2 / sqrt((double)count);
    }
    return ONDA_OK;
}

static onda_status start_channels(onda_effect *effect, onda_error *error)
{
    vad_state *state = effect->state;
    state->padded = onda_arena_alloc(effect, state->spectrum.size, sizeof(double));
    state->channels =
        onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->channels);
    if (!state->padded || !state->channels) {
        return onda_fail_memory(error);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        double **arrays =
            onda_arena_alloc_planes(effect, 3, onda_max(state->bins.end, state->searched));
        if (!arrays) {
            return onda_fail_memory(error);
        }
        state->channels[c] = (vad_channel){arrays[0], arrays[1], arrays[2], 0};
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    vad_state *state = effect->state;
    double rate = effect->in.rate;
    double frequency = onda_value(effect, FREQUENCY);
    *state = (vad_state){.window = (size_t)fmax(round(rate * onda_value(effect, WINDOW)), 1),
                         .interval = (size_t)fmax(round(rate / frequency), 1),
                         .searched = (size_t)ceil(onda_value(effect, SEARCH) * frequency)};
    state->frames_to_measure = state->window;
    size_t kept = (size_t)round(onda_value(effect, BEFORE) * rate) +
                  state->searched * state->interval + state->window;
    ONDA_TRY(onda_check_memory(effect, (double)kept, "search", error));
    size_t size = onda_power_of_two(onda_max(state->window, 16));
    ONDA_TRY(find_bands(effect, (double)size, error));
    ONDA_TRY(start_transform(&state->spectrum, effect, size, (band){0, state->window}, error));
    ONDA_TRY(start_transform(&state->cepstrum, effect, size / 2, state->bins, error));
    ONDA_TRY(start_channels(effect, error));
    ONDA_TRY(onda_fifo_init(&state->recent, effect, effect->in.channels, kept, error));
    onda_fifo_add_silence(&state->recent, kept);
    effect->out.frames = onda_length_after_cuts(effect);
    return ONDA_OK;
}

/* Returns the pole of a moving average with the time constant in that parameter. */
static double pole_for(const onda_effect *effect, size_t time_constant)
{
    return exp(-1 / (onda_value(effect, time_constant) * onda_value(effect, FREQUENCY)));
}

/* Spectral subtraction: writes the magnitudes above the noise to `padded`. During the boot time,
 * the spectrum is the plain mean so far, and all of it counts as noise. */
static void reduce_noise(const onda_effect *effect, vad_channel *channel, const double *power)
{
    const vad_state *state = effect->state;
    double count = (double)state->measure_count;
    bool booting = count <= onda_value(effect, BOOT) * onda_value(effect, FREQUENCY) - 0.5;
    double pole = booting ? count / (count + 1) : pole_for(effect, SMOOTHING);
    double rising_pole = booting ? 0 : pole_for(effect, NOISE_RISE);
    double falling_pole = booting ? 0 : pole_for(effect, NOISE_FALL);
    double reduction = onda_value(effect, REDUCTION);
    for (size_t k = state->bins.first; k < state->bins.end; k++) {
        double magnitude = pole * channel->magnitudes[k] + (1 - pole) * sqrt(power[k]);
        double smoothed = magnitude * magnitude;
        double noise_pole = smoothed > channel->noise[k] ? rising_pole : falling_pole;
        channel->magnitudes[k] = magnitude;
        channel->noise[k] = noise_pole * channel->noise[k] + (1 - noise_pole) * smoothed;
        double excess = smoothed - reduction * channel->noise[k];
        state->padded[k] = sqrt(excess > 0 ? excess : 0);
    }
}

static double measure(onda_effect *effect, int c)
{
    const double floor_level = -21; /* The logarithm of the power that measures 0. */
    vad_state *state = effect->state;
    const double *end = onda_fifo_at(&state->recent, c) + state->recent.count;
    memcpy(state->padded, end - state->window, state->window * sizeof(double));
    reduce_noise(effect, &state->channels[c], onda_spectra_of(&state->spectrum, state->padded));
    const double *power = onda_spectra_of(&state->cepstrum, state->padded);
    double sum = 0;
    for (size_t k = state->periods.first; k < state->periods.end; k++) {
        sum += power[k];
    }
    return fmax(log(sum / (double)(state->periods.end - state->periods.first)) - floor_level, 0);
}

/* Returns how many measurements ago the speech began. That is the last measurement of 0 before the
 * earliest burst that is linked to the present by short gaps only. */
static size_t find_onset(const onda_effect *effect, const double *measures)
{
    const vad_state *state = effect->state;
    size_t gap = (size_t)round(onda_value(effect, GAP) * onda_value(effect, FREQUENCY));
    size_t burst = state->searched;
    size_t onset = state->searched;
    for (size_t age = 0; age < state->searched; age++) {
        if (measures[age] >= onda_value(effect, TRIGGER) && age <= burst + gap) {
            onset = burst = age;
        } else if (measures[age] == 0 && onset <= burst) {
            onset = age;
        }
    }
    return onset;
}

static void measure_channels(onda_effect *effect)
{
    vad_state *state = effect->state;
    double pole = pole_for(effect, TRIGGER_TIME);
    size_t onset = 0;
    for (int i = 1; i <= effect->in.channels; i++) {
        int c = i % effect->in.channels; /* SoX's order, on which the onset depends. */
        vad_channel *channel = &state->channels[c];
        memmove(channel->measures + 1, channel->measures, (state->searched - 1) * sizeof(double));
        channel->measures[0] = measure(effect, c);
        channel->mean = pole * channel->mean + (1 - pole) * channel->measures[0];
        state->triggered |= channel->mean >= onda_value(effect, TRIGGER);
        onset = state->triggered ? onda_max(onset, find_onset(effect, channel->measures)) : 0;
    }
    if (state->triggered) {
        onda_fifo_drop(&state->recent, (state->searched - onset) * state->interval);
    }
    state->measure_count++;
    state->frames_to_measure = state->interval;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    vad_state *state = effect->state;
    onda_fifo_pop(&state->recent, flow, state->triggered ? SIZE_MAX : 0);
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    vad_state *state = effect->state;
    while (!state->triggered && flow->used < flow->in_frames) {
        size_t frames = onda_min(state->frames_to_measure, flow->in_frames - flow->used);
        onda_fifo_drop(&state->recent, frames);
        state->frames_to_measure -= onda_fifo_push(&state->recent, flow, frames);
        if (state->frames_to_measure == 0) {
            measure_channels(effect);
        }
    }
    ONDA_TRY(drain(effect, flow, error));
    onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    vad_state *state = effect->state;
    onda_spectra_release(&state->spectrum);
    onda_spectra_release(&state->cepstrum);
}

const onda_effect_handler onda_vad_effect = {
    .name = "vad",
    .summary = "Removes silence and background sound before the first speech. Put norm before it, "
               "and use reverse vad reverse for the end.",
    .example = "-t 6 -p 0.1",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH,
    .needs_finite = true,
    .commutes_with = ONDA_CHANGES_CHANNELS,
    .state_size = sizeof(vad_state),
    .start = start,
    .process = process,
    .drain = drain,
    .stop = stop,
};
