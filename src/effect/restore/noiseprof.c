/* noiseprof: measures the spectrum of a stretch of noise, for noisered. */
#include "effect/analysis/spectra.h"
#include "effect/restore/profile.h"
#include "effect/support/fifo.h"

typedef struct noiseprof_state {
    onda_report file;
    onda_spectra spectra;
    onda_fifo in;
    onda_profile profile; /* It holds sums until the end, when they become means. */
    double **counts;
} noiseprof_state;

enum {
    PATH,
};

static const onda_parameter parameters[] = {
    [PATH] = {"profile", ONDA_TEXT, .help = "the file to write, if not standard output"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    noiseprof_state *state = effect->state;
    int channels = effect->in.channels;
    *state = (noiseprof_state){.profile.channels = channels};
    state->profile.levels =
        onda_arena_alloc(effect, (size_t)channels, sizeof *state->profile.levels);
    state->counts = onda_arena_alloc_planes(effect, channels, ONDA_PROFILE_BINS);
    if (!state->profile.levels || !state->counts) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(onda_fifo_init(&state->in, effect, channels, ONDA_PROFILE_WINDOW, error));
    ONDA_TRY(
        onda_spectra_init(&state->spectra, effect, ONDA_PROFILE_WINDOW, 1, sizeof(double), error));
    const char *path = onda_is_given(effect, PATH) ? onda_word(effect, PATH) : "-";
    return onda_report_open_file(&state->file, effect, path, error);
}

/* Digital silence has no logarithm, and is left out of the mean. */
static void measure(noiseprof_state *state)
{
    for (int c = 0; c < state->in.channels; c++) {
        const double *power = onda_spectra_of(&state->spectra, onda_fifo_at(&state->in, c));
        state->spectra.kernel->add_logarithms(state->profile.levels[c], state->counts[c], power,
                                              ONDA_PROFILE_BINS);
    }
    onda_fifo_drop(&state->in, ONDA_PROFILE_WINDOW);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    noiseprof_state *state = effect->state;
    onda_flow flow = {.in = in, .in_frames = frames};
    while (onda_fifo_push(&state->in, &flow, SIZE_MAX) > 0) {
        if (state->in.count == ONDA_PROFILE_WINDOW) {
            measure(state);
        }
    }
    onda_pass_through(effect, in, out, frames);
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    const double no_noise = -100; /* This is far below one 32-bit step, which would be -35. */
    noiseprof_state *state = effect->state;
    onda_fifo_add_silence(&state->in, ONDA_PROFILE_WINDOW - state->in.count);
    measure(state);
    for (int c = 0; c < state->in.channels; c++) {
        for (int k = 0; k < ONDA_PROFILE_BINS; k++) {
            double *level = &state->profile.levels[c][k];
            *level = state->counts[c][k] > 0 ? *level / state->counts[c][k] : no_noise;
        }
    }
    onda_profile_write(&state->profile, &state->file);
    return onda_report_finish(&state->file, error);
}

static void stop(onda_effect *effect)
{
    noiseprof_state *state = effect->state;
    onda_report_close(&state->file);
    onda_spectra_release(&state->spectra);
}

const onda_effect_handler onda_noiseprof_effect = {
    .name = "noiseprof",
    .summary = "Writes a profile for noisered, from audio that holds only the noise. The audio "
               "passes unchanged.",
    .example = "room.prof",
    ONDA_PARAMETERS(parameters),
    .needs_finite = true,
    .runs_once = true,
    .state_size = sizeof(noiseprof_state),
    .start = start,
    .transform = transform,
    .conclude = conclude,
    .stop = stop,
};
