/* synth: tones, sweeps, noise and plucked strings, in place of the input or combined with it. */
#include "effect/source/synth.h"

#include "effect/source/noises.h"
#include "effect/source/pluck.h"
#include "effect/source/sweep.h"

typedef struct voice {
    onda_cycle cycle;
    onda_blend blend;
    onda_sweep sweep;
    onda_noise_source noise;
    onda_pluck pluck;
} voice;

typedef struct synth_state {
    double wave[ONDA_SWEEP_BLOCK];
    char laws[ONDA_MAX_CHANNELS];
    voice *voices;
    int64_t length;
    int64_t at;
} synth_state;

/* In the order of onda_wave_kind, and then another name for white noise. */
static const char *const types[] = {"sine",  "square",     "triangle",  "sawtooth",  "trapezium",
                                    "exp",   "whitenoise", "tpdfnoise", "pinknoise", "brownnoise",
                                    "pluck", "noise",      NULL};

static const char *const combinations[] = {"create", "mix", "amod", "fmod", NULL};
static const onda_blend blends[] = {
    {.own = 1}, {.own = 0.5, .other = 0.5}, {.other = 0.5, .product = 0.5}, {.product = 1}};

#define PERCENT(name, from, initial, text)                                                         \
    {                                                                                              \
        name, ONDA_NUMBER, .unit = "%", .min = (from), .max = 100, .default_value = (initial),     \
                           .live = true, .staged = true, .help = (text)                            \
    }

static const onda_parameter parameters[] = {
    [SYNTH_KEY] = {"key", ONDA_TEXT, "j",
                   .help = "tune notes justly in this key: a note, or semitones from A"},
    [SYNTH_NO_HEADROOM] = {"no_headroom", ONDA_SWITCH, "n",
                           .help = "make no headroom for the effects that follow"},
    [SYNTH_LENGTH] = {"length", ONDA_DURATION,
                      .help = "where it ends, unless the input ends first; 0 for the input's"},
    [SYNTH_TYPE] = {"type", ONDA_CHOICE, .choices = types, .default_value = 1, .staged = true,
                    .help = "the wave"},
    [SYNTH_COMBINE] = {"combine", ONDA_CHOICE, .choices = combinations, .default_value = 1,
                       .staged = true,
                       .help = "replace the input, average with it, modulate its amplitude from 0 "
                               "to 1, or multiply it by the wave"},
    [SYNTH_FREQUENCY] = {"frequency", ONDA_FREQUENCY, .unit = "Hz", .max = ONDA_MAX_RATE,
                         .default_value = 440, .live = true, .staged = true,
                         .help = "also a note such as E2, or % and semitones from A4. A pluck "
                                 "keeps its pitch, sustain and tones once it is struck"},
    [SYNTH_END_FREQUENCY] = {"end_frequency", ONDA_FREQUENCY, .unit = "Hz", .max = ONDA_MAX_RATE,
                             .default_value = -1, .staged = true,
                             .help = "sweep to this: after : linearly, after + by a square law, "
                                     "after / exponentially, after - likewise from phase 0"},
    [SYNTH_OFFSET] =
        PERCENT("offset", -100, 0, "a DC offset, which the wave is scaled down to fit"),
    [SYNTH_PHASE] = PERCENT("phase", 0, 0,
                            "where in its cycle it starts; for pluck, any but 0 "
                            "makes each strike different"),
    [SYNTH_P1] = PERCENT("p1", 0, -1,
                         "how much of a cycle is high or rising (50, or 10 for "
                         "trapezium), or the sustain of pluck (40)"),
    [SYNTH_P2] = PERCENT("p2", 0, -1,
                         "where trapezium starts to fall (50), the depth of exp in "
                         "steps of 2 dB (50), or the first tone of pluck (20)"),
    [SYNTH_P3] = PERCENT("p3", 0, -1,
                         "where trapezium has fallen (60), or the second tone of "
                         "pluck (90, or none if p2 is given)"),
};

static onda_status options(onda_effect *effect, onda_error *error)
{
    return onda_synth_read_words(effect, ((synth_state *)effect->state)->laws, error);
}

/* If there are more channels than voices, the voices repeat. */
static size_t stage_of(const onda_effect *effect, int channel)
{
    return (size_t)channel % effect->stage_count;
}

static double fraction(const onda_effect *effect, size_t index, size_t stage)
{
    return onda_stage_value(effect, index, stage) / 100;
}

static onda_status start_voice(onda_effect *effect, int channel, onda_error *error)
{
    synth_state *state = effect->state;
    voice *own = &state->voices[channel];
    size_t stage = stage_of(effect, channel);
    char law = state->laws[stage];
    double from = onda_stage_value(effect, SYNTH_FREQUENCY, stage);
    double to = onda_stage_value(effect, SYNTH_END_FREQUENCY, stage);
    if ((law == '/' || law == '-') && !isfinite(log(to / from))) {
        return onda_fail_argument(error, effect,
                                  "an exponential sweep cannot reach 0 Hz: use : for a linear one");
    }
    onda_sweep_start(&own->sweep, law, from, to,
                     onda_is_count(state->length) ? (double)state->length : 0, effect->in.rate);
    /* Odd factors spread the seeds over the generator's cycle. The first effect of a chain with the
     * seed 0 starts where a repeatable SoX does. */
    uint64_t seed = (effect->options.seed - 1) * 0x9e3779b97f4a7c15U;
    own->noise.random = (uint32_t)(seed >> 32) + (uint32_t)channel * 0x85ebca77U;
    own->cycle.kind = (onda_wave_kind)onda_synth_wave(effect, stage);
    if (own->cycle.kind != ONDA_WAVE_PLUCK) {
        return ONDA_OK;
    }
    onda_pluck_style style = {
        from,
        fraction(effect, SYNTH_P1, stage),
        {fraction(effect, SYNTH_P2, stage), fraction(effect, SYNTH_P3, stage)},
        fraction(effect, SYNTH_PHASE, stage) != 0 ? &own->noise.random : NULL};
    return onda_pluck_start(&own->pluck, effect, &style, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    synth_state *state = effect->state;
    state->at = state->length = 0;
    if (onda_is_given(effect, SYNTH_LENGTH)) {
        ONDA_TRY(
            onda_read_duration(effect, onda_word(effect, SYNTH_LENGTH), &state->length, error));
    }
    effect->ends_early = state->length > 0;
    if (state->length <= 0) {
        state->length = onda_is_count(effect->in.frames) ? effect->in.frames : ONDA_ENDLESS;
    }
    if (effect->in.frames > state->length) {
        effect->out.frames = state->length;
    }
    effect->time_scale = 1;
    effect->makes_headroom = !onda_is_given(effect, SYNTH_NO_HEADROOM);
    effect->max_gain = 0;
    state->voices = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->voices);
    if (!state->voices) {
        return onda_fail_memory(error);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        ONDA_TRY(start_voice(effect, c, error));
    }
    return ONDA_OK;
}

/* Sawtooth and triangle waves are trapeziums with some sides of zero length. */
static void update_cycle(const onda_effect *effect, size_t stage, onda_cycle *cycle)
{
    const double deepest_db = 200;
    bool is_trapezium = cycle->kind == ONDA_WAVE_TRAPEZIUM;
    cycle->shift = fraction(effect, SYNTH_PHASE, stage);
    cycle->risen = cycle->kind == ONDA_WAVE_SAWTOOTH ? 1 : fraction(effect, SYNTH_P1, stage);
    cycle->falling = is_trapezium ? fraction(effect, SYNTH_P2, stage) : cycle->risen;
    cycle->fallen = is_trapezium ? fraction(effect, SYNTH_P3, stage) : 1;
    cycle->depth = fraction(effect, SYNTH_P2, stage) * deepest_db / 20 * log2(10);
}

static void update(onda_effect *effect)
{
    const double highest = INT32_MAX / 0x1p31; /* The largest sample that 32 bits hold. */
    synth_state *state = effect->state;
    for (int c = 0; c < effect->in.channels; c++) {
        voice *own = &state->voices[c];
        size_t stage = stage_of(effect, c);
        const onda_blend *blend = &blends[(int)onda_stage_value(effect, SYNTH_COMBINE, stage) - 1];
        double offset = fraction(effect, SYNTH_OFFSET, stage);
        double gain = effect->headroom;
        own->blend = (onda_blend){1 - fabs(offset), offset, gain * highest * blend->own,
                                  gain * blend->other, gain * blend->product};
        update_cycle(effect, stage, &own->cycle);
        onda_sweep_retune(&own->sweep, onda_stage_value(effect, SYNTH_FREQUENCY, stage), state->at);
    }
}

static void render_voice(onda_effect *effect, voice *own, const double *in, double *out, int count)
{
    synth_state *state = effect->state;
    const onda_waves_kernel *waves = onda_waves_kernel_for(effect->kernels);
    if (own->cycle.kind == ONDA_WAVE_PLUCK) {
        onda_pluck_run(&own->pluck, state->wave, count);
    } else if (own->cycle.kind >= ONDA_WAVE_WHITE) {
        onda_noises_kernel_for(effect->kernels)
            ->run(&own->noise, own->cycle.kind, state->wave, count);
    } else {
        onda_sweep_run(&own->sweep, waves, state->wave, state->at, count);
        waves->shape(state->wave, count, &own->cycle);
    }
    waves->blend(out, in, state->wave, count, &own->blend);
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    synth_state *state = effect->state;
    size_t frames = onda_min(flow->in_frames, flow->out_frames);
    frames = onda_min_left(frames, state->length - state->at);
    while (flow->made < frames) {
        size_t count =
            onda_min_left(frames - flow->made, ONDA_SWEEP_BLOCK - state->at % ONDA_SWEEP_BLOCK);
        for (int c = 0; c < effect->in.channels; c++) {
            render_voice(effect, &state->voices[c], flow->in[c] + flow->made,
                         flow->out[c] + flow->made, (int)count);
        }
        flow->made += count;
        state->at += (int64_t)count;
    }
    flow->used = frames;
    flow->ended = state->at == state->length;
    return ONDA_OK;
}

static void state_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    (void)out;
    in->channels = (int)effect->stage_count;
}

const onda_effect_handler onda_synth_effect = {
    .name = "synth",
    .summary = "Makes tones, sweeps, noise or plucked strings at full scale, with a voice for each "
               "channel; the input -n gets as many channels as there are voices. Numbers after the "
               "length serve all voices. It makes headroom as gain -h does.",
    .example = "0.4 sine 300-3300 pinknoise mix",
    ONDA_PARAMETERS(parameters),
    .more_words = "[-j key] [-n] [length [offset [phase [p1 [p2 [p3]]]]]] <[type] [combine] "
                  "[frequency[:|+|/|-end_frequency] [offset [phase [p1 [p2 [p3]]]]]]>",
    .parses_itself = true,
    .traits = ONDA_TRAIT_USES_SEED | ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(synth_state),
    .options = options,
    .state_signals = state_signals,
    .start = start,
    .update = update,
    .process = process,
};
