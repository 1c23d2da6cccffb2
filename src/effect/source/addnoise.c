/* addnoise: mixes in a sound file at a signal-to-noise ratio. A scan measures the audio's length
 * and energy. Only the noise that is needed is then decoded, into a spill, and measured there.
 * The file's reader may allocate at that point, which is before any output. */
#include "effect/core/spill.h"
#include "effect/support/side_file.h"

enum {
    SEED,
    PATH,
    RATIO,
};

static const onda_parameter parameters[] = {
    [SEED] = {"seed", ONDA_WHOLE_NUMBER, "s", .max = UINT32_MAX, .default_value = -1,
              .help = "makes the choice of the noise's start repeatable"},
    [PATH] = {"file", ONDA_TEXT, .required = true,
              .help = "the noise, of any type, rate, length and channels"},
    [RATIO] = {"snr", ONDA_NUMBER, .unit = "dB", .min = -100, .max = 200, .required = true,
               .help = "the audio's energy over the noise's, in all channels and the whole length"},
};

typedef struct addnoise_state {
    onda_side_file file;
    onda_spill *noise;
    double *energies; /* The audio's sum of squares in each channel. */
    int64_t position; /* The next frame of the noise. */
    double gain;
} addnoise_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    addnoise_state *state = effect->state;
    int channels = effect->in.channels;
    effect->needs_scan = true;
    state->gain = 0;
    state->energies = onda_arena_alloc(effect, (size_t)channels, sizeof *state->energies);
    if (!state->energies) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(onda_spill_create(&state->noise, effect, error));
    return onda_side_file_open(&state->file, effect, onda_word(effect, PATH), channels, error);
}

static double add_squares(double sum, const double *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sum += samples[i] * samples[i];
    }
    return sum;
}

static void scan(onda_effect *effect, const double *const *in, size_t frames)
{
    double *energies = ((addnoise_state *)effect->state)->energies;
    for (int c = 0; c < effect->in.channels; c++) {
        energies[c] = add_squares(energies[c], in[c], frames);
    }
}

/* Views up to `frames` of the looped noise at *position, and advances the position. */
static onda_status next_noise(onda_spill *noise, int64_t *position, int64_t frames,
                              onda_spill_view *view, onda_error *error)
{
    ONDA_TRY(onda_spill_from(noise, *position, view, error));
    view->frames = onda_min_left(view->frames, frames);
    *position = (*position + (int64_t)view->frames) % onda_spill_length(noise);
    return ONDA_OK;
}

/* Fills the spill with up to `max_frames` from the file's position. */
static onda_status load_noise(addnoise_state *state, int64_t max_frames, onda_error *error)
{
    onda_spill_clear(state->noise);
    for (size_t frames = 1; frames > 0 && onda_spill_length(state->noise) < max_frames;) {
        ONDA_TRY(onda_side_file_read(&state->file, &frames, error));
        ONDA_TRY(onda_spill_write(state->noise, (const double *const *)state->file.planes, 0,
                                  frames, error));
    }
    return onda_spill_length(state->noise) > 0
               ? ONDA_OK
               : onda_side_file_fail(&state->file, "is shorter than a frame of the audio", error);
}

/* Chooses the noise that starts a `fraction` of the way through the possible starts. A file that is
 * longer than the audio is cut, so that there is no seam, and any other is looped. */
static onda_status choose_noise(onda_effect *effect, double fraction, onda_error *error)
{
    addnoise_state *state = effect->state;
    onda_side_file *file = &state->file;
    int64_t frames = effect->in.frames;
    double needed = ceil((double)(frames + 1) * file->signal.rate / effect->in.rate);
    if (onda_is_count(file->signal.frames) && (double)file->signal.frames > needed &&
        onda_reader_can_seek(file->reader)) {
        double first = fraction * ((double)file->signal.frames - needed);
        state->position = 0;
        ONDA_TRY(onda_side_file_seek(file, (int64_t)first, error));
        return load_noise(state, frames, error);
    }
    if (onda_spill_length(state->noise) == 0) {
        ONDA_TRY(load_noise(state, INT64_MAX, error));
    }
    int64_t length = onda_spill_length(state->noise);
    state->position = (int64_t)(fraction * (double)(length > frames ? length - frames : length));
    return ONDA_OK;
}

static onda_status measure_noise(const onda_effect *effect, double *energy, onda_error *error)
{
    const addnoise_state *state = effect->state;
    int64_t position = state->position;
    *energy = 0;
    for (int64_t left = effect->in.frames; left > 0;) {
        onda_spill_view view;
        ONDA_TRY(next_noise(state->noise, &position, left, &view, error));
        for (int c = 0; c < effect->in.channels; c++) {
            *energy = add_squares(*energy, view.planes[c], view.frames);
        }
        left -= (int64_t)view.frames;
    }
    return ONDA_OK;
}

/* The key depends on the audio's length and level as well as the seed, so that the clips of a batch
 * get different noise from one seed. */
static uint32_t key_for(const onda_effect *effect, double energy)
{
    uint64_t seed =
        onda_is_given(effect, SEED) ? (uint64_t)onda_value(effect, SEED) : effect->options.seed;
    uint32_t level = (uint32_t)llround(1000 * log2(energy));
    return onda_noise_bits(onda_noise_key(seed, (uint32_t)effect->in.frames), level);
}

/* Returns enough cuts to cover the file, within a limit that bounds the time for a silent one. */
static int count_tries(const onda_effect *effect)
{
    const double max_tries = 10000;
    const addnoise_state *state = effect->state;
    const onda_signal *noise = &state->file.signal;
    double frames = (double)(onda_is_count(noise->frames) ? noise->frames : INT32_MAX);
    double cuts = frames / noise->rate * effect->in.rate / (double)effect->in.frames;
    return (int)fmin(1 + 3 * cuts, max_tries);
}

static onda_status scanned(onda_effect *effect, onda_error *error)
{
    addnoise_state *state = effect->state;
    double energy = 0;
    for (int c = 0; c < effect->in.channels; c++) {
        energy += state->energies[c];
    }
    if (energy == 0) {
        onda_warn_effect(effect, "the audio is silent or empty, so no noise is added");
        return ONDA_OK;
    }
    /* A cut that falls in a silent stretch cannot give the ratio, so another is tried. Steps of the
     * golden ratio spread the tries evenly over the file. */
    uint32_t place = key_for(effect, energy);
    for (int i = count_tries(effect); i > 0; i--, place += ONDA_NOISE_FRAME_FACTOR) {
        double noise_energy = 0;
        ONDA_TRY(choose_noise(effect, place * 0x1p-32, error));
        ONDA_TRY(measure_noise(effect, &noise_energy, error));
        if (noise_energy > 0) {
            state->gain =
                sqrt(energy) / sqrt(noise_energy) / onda_from_db(onda_value(effect, RATIO));
            return ONDA_OK;
        }
        if (onda_spill_length(state->noise) < effect->in.frames) {
            break; /* The whole file was used. */
        }
    }
    return onda_side_file_fail(&state->file, "is silent, so no gain gives that ratio", error);
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    addnoise_state *state = effect->state;
    if (state->gain == 0) {
        onda_flow_copy(flow, effect->in.channels, ONDA_ENDLESS);
        return ONDA_OK;
    }
    size_t frames = onda_min(flow->in_frames, flow->out_frames);
    for (size_t at = 0; at < frames;) {
        onda_spill_view view;
        ONDA_TRY(next_noise(state->noise, &state->position, (int64_t)(frames - at), &view, error));
        for (int c = 0; c < effect->in.channels; c++) {
            onda_mix_two(effect, flow->out[c] + at, 1, flow->in[c] + at, state->gain,
                         view.planes[c], view.frames);
        }
        at += view.frames;
    }
    flow->used = flow->made = frames;
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    addnoise_state *state = effect->state;
    onda_side_file_close(&state->file);
    onda_spill_close(state->noise);
    state->noise = NULL;
}

const onda_effect_handler onda_addnoise_effect = {
    .name = "addnoise",
    .summary = "Mixes in a sound file at a signal-to-noise ratio. The file is looped or cut to the "
               "audio's length, from a random start that -s, or the command's -R, makes "
               "repeatable. The audio keeps its level, so loud noise needs headroom.",
    .example = "noise.wav 15",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_PRECISION,
    .traits = ONDA_TRAIT_USES_SEED | ONDA_TRAIT_ENDS_HEADROOM,
    .needs_finite = true,
    .spoiled_by = ONDA_ANY_CONVERSION,
    .state_size = sizeof(addnoise_state),
    .start = start,
    .scan = scan,
    .scanned = scanned,
    .process = process,
    .stop = stop,
};
