/* chorus: adds copies of the input, each with a delay that an LFO modulates. */
#include "effect/delay/lfo.h"
#include "effect/delay/ranges.h"

enum {
    INTERPOLATION,
    WAVE,
    GAIN_IN,
    GAIN_OUT,
    DELAY,
    DECAY,
    SPEED,
    DEPTH,
    STAGE_WAVE,
};

static const char *const waves[] = {"-s", "-t", NULL};

static const onda_parameter parameters[] = {
    [INTERPOLATION] = ONDA_INTERPOLATION_OPTION(ONDA_LINEAR, "linear"),
    [WAVE] = ONDA_WAVE_OPTION,
    [GAIN_IN] = {"gain_in", ONDA_ANY_GAIN, .required = true, .live = true,
                 .help = "the gain of the direct sound"},
    [GAIN_OUT] = {"gain_out", ONDA_ANY_GAIN, .required = true, .live = true,
                  .help = "the gain of the output"},
    [DELAY] = {"delay", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS,
               .max_slew = ONDA_DELAY_RAMP, .required = true, .live = true, .staged = true,
               .help = "a voice's delay, such as 50"},
    [DECAY] = {"decay", ONDA_ANY_GAIN, .required = true, .live = true, .staged = true,
               .help = "the voice's gain"},
    [SPEED] = {"speed", ONDA_NUMBER, .unit = "Hz", .max = ONDA_MAX_SWEEP_HZ, .required = true,
               .live = true, .staged = true, .help = "the modulation frequency, such as 0.25"},
    [DEPTH] = {"depth", ONDA_NUMBER, .unit = "ms", .max = ONDA_MAX_DELAY_MS,
               .max_slew = ONDA_DELAY_RAMP, .required = true, .live = true, .staged = true,
               .help = "how far the delay varies to either side, such as 2"},
    [STAGE_WAVE] = {"shape", ONDA_CHOICE, .choices = waves, .may_skip = true, .staged = true,
                    .help = "this voice's modulation wave"},
};

typedef struct chorus_state {
    onda_line *lines;
    onda_lfo *sweeps;
    size_t longest;
} chorus_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    chorus_state *state = effect->state;
    double longest_ms = 0;
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        longest_ms = fmax(longest_ms, onda_stage_value(effect, DELAY, stage) +
                                          onda_stage_value(effect, DEPTH, stage));
    }
    effect->tail = (int64_t)(longest_ms * effect->in.rate / 1000);
    /* A longer delay line is slower, so it is no longer than a chorus needs. */
    double capacity_ms = fmax(longest_ms, 120);
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        onda_setting_at(effect, DELAY, stage)->ceiling = capacity_ms;
        onda_setting_at(effect, DEPTH, stage)->ceiling = capacity_ms;
    }
    double longest = capacity_ms * effect->in.rate / 1000 + 3;
    ONDA_TRY(onda_check_memory(effect, 2 * longest, "delay", error));
    state->longest = (size_t)longest;
    state->lines =
        onda_arena_alloc_lines(effect, (size_t)effect->in.channels, state->longest, state->longest);
    state->sweeps = onda_arena_alloc(effect, effect->stage_count, sizeof *state->sweeps);
    return state->lines && state->sweeps ? ONDA_OK : onda_fail_memory(error);
}

static void update(onda_effect *effect)
{
    chorus_state *state = effect->state;
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        onda_lfo *sweep = &state->sweeps[stage];
        double wave = onda_stage_value(effect, STAGE_WAVE, stage);
        double delay = onda_stage_value(effect, DELAY, stage) * effect->in.rate / 1000;
        double depth = onda_stage_value(effect, DEPTH, stage) * effect->in.rate / 1000;
        sweep->wave = (onda_wave)(wave > 0 ? wave : onda_value(effect, WAVE));
        sweep->first = fmin(fmax(delay - depth, 0), (double)state->longest - 2);
        sweep->span = fmin(delay + depth, (double)state->longest - 2) - sweep->first;
        onda_lfo_set_period(sweep, onda_lfo_period(effect, onda_stage_value(effect, SPEED, stage)));
    }
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    chorus_state *state = effect->state;
    const onda_lfo_kernel *kernel = onda_lfo_kernel_for(effect->kernels);
    double gain_out = onda_value(effect, GAIN_OUT);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_term direct = {onda_value(effect, GAIN_IN) * gain_out, c};
        onda_line_write(&state->lines[c], in[c], frames);
        effect->kernels->vector->mix(out[c], (const void *const *)in, 0, &direct, 1, frames);
    }
    for (size_t stage = 0; stage < effect->stage_count; stage++) {
        double delays[ONDA_CHUNK];
        kernel->fill(&state->sweeps[stage], 0, delays, frames);
        state->sweeps[stage].frames += (double)frames;
        for (int c = 0; c < effect->in.channels; c++) {
            const double *now = onda_line_read(&state->lines[c], state->longest) + state->longest;
            kernel->add_delayed(out[c], now, delays, frames,
                                (onda_interpolation)onda_value(effect, INTERPOLATION),
                                gain_out * onda_stage_value(effect, DECAY, stage));
        }
    }
}

const onda_effect_handler onda_chorus_effect = {
    .name = "chorus",
    .summary = "Makes one voice sound like several.",
    .example = "0.6 0.9 50 0.4 0.25 2 -t 60 0.32 0.4 1.3 -s",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(chorus_state),
    .start = start,
    .update = update,
    .transform = transform,
};
