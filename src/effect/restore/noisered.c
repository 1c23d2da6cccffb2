/* noisered: spectral gating. Each bin that is not well above the noise profile is faded out. */
#include "effect/restore/gate.h"
#include "effect/support/blocks.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

typedef struct noisered_state {
    onda_blocks blocks;
    onda_profile profile; /* Kept across restarts, because standard input can be read only once. */
    onda_gate_work *work;
    onda_gate_channel *channels;
} noisered_state;

enum {
    PATH,
    AMOUNT,
};

static const onda_parameter parameters[] = {
    [PATH] = {"profile", ONDA_TEXT, .help = "the file from noiseprof, if not standard input"},
    [AMOUNT] = {"amount", ONDA_NUMBER, .max = 1, .default_value = 0.5,
                .help = "a higher amount removes more noise, and more of the signal"},
};

static void step(onda_effect *effect)
{
    noisered_state *state = effect->state;
    onda_blocks *blocks = &state->blocks;
    const onda_gate_kernel *gate = onda_gate_kernel_for(effect->kernels);
    onda_fifo_extend(&blocks->out, blocks->max_made);
    for (int c = 0; c < effect->in.channels; c++) {
        gate->run(state->work, &state->channels[c], onda_fifo_at(&blocks->in, c),
                  onda_fifo_at(&blocks->out, c));
    }
    onda_fifo_drop(&blocks->in, blocks->max_made);
}

static onda_status read_profile(onda_effect *effect, onda_error *error)
{
    onda_profile *profile = &((noisered_state *)effect->state)->profile;
    const char *path = onda_is_given(effect, PATH) ? onda_word(effect, PATH) : "-";
    if (profile->channels == 0) {
        ONDA_TRY(onda_profile_read(profile, effect, path, error));
    }
    if (profile->channels != effect->in.channels) {
        return onda_fail_argument(
            error, effect, "'%.400s' is a profile of %d-channel audio, and this is %d-channel",
            path, profile->channels, effect->in.channels);
    }
    return ONDA_OK;
}

static void fill_tables(onda_effect *effect)
{
    const double widest_margin = 8; /* As a natural logarithm of power: 35 dB. */
    noisered_state *state = effect->state;
    double margin = widest_margin * onda_value(effect, AMOUNT);
    for (int c = 0; c < effect->in.channels; c++) {
        for (int k = 0; k < ONDA_PROFILE_BINS; k++) {
            double power = exp(state->profile.levels[c][k] + margin);
            state->channels[c].thresholds[k] = (float)fmin(power, (double)FLT_MAX);
        }
    }
    for (int i = 0; i < ONDA_PROFILE_WINDOW; i++) {
        double hann = 0.5 - 0.5 * cos(2 * M_PI * i / ONDA_PROFILE_WINDOW);
        state->work->hann[i] = (float)(hann / (2 * ONDA_PROFILE_WINDOW));
    }
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    noisered_state *state = effect->state;
    state->blocks = (onda_blocks){.step = step,
                                  .window = ONDA_PROFILE_WINDOW + ONDA_GATE_HOP,
                                  .max_made = ONDA_PROFILE_WINDOW};
    ONDA_TRY(read_profile(effect, error));
    state->work = onda_arena_alloc(effect, 1, sizeof *state->work);
    state->channels =
        onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->channels);
    if (!state->work || !state->channels) {
        return onda_fail_memory(error);
    }
    fill_tables(effect);
    const onda_kernels *floats = onda_kernels_at(effect->kernels->level, sizeof(float));
    ONDA_TRY(onda_fft_init(&state->work->fft, floats, ONDA_PROFILE_WINDOW, 1, error));
    ONDA_TRY(onda_blocks_start(effect, error));
    if (onda_is_count(effect->in.frames)) {
        effect->out.frames -= (int64_t)onda_min_left(ONDA_GATE_HOP, effect->in.frames);
    }
    return ONDA_OK;
}

/* The output ends a hop early, as SoX's does. */
static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    const onda_blocks *blocks = effect->state;
    onda_flow rest = *flow;
    rest.out_frames =
        onda_min_left(flow->out_frames, blocks->taken - ONDA_GATE_HOP - blocks->given);
    ONDA_TRY(onda_blocks_drain(effect, &rest, error));
    flow->made = rest.made;
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    noisered_state *state = effect->state;
    if (state->work) {
        onda_fft_release(&state->work->fft);
    }
    state->work = NULL;
}

static void release(onda_effect *effect)
{
    free(((noisered_state *)effect->state)->profile.levels);
}

const onda_effect_handler onda_noisered_effect = {
    .name = "noisered",
    .summary =
        "Reduces steady noise such as hiss or hum, by a profile from noiseprof. It fades in "
        "over the first 1024 frames and drops the last 1024, as SoX's does. To keep them, put "
        "pad 1024s 1024s before it and trim 1024s after.",
    .example = "hiss.prof 0.2",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(noisered_state),
    .start = start,
    .process = onda_blocks_process,
    .drain = drain,
    .stop = stop,
    .free = release,
};
