/* reverb: for stereo, the mean of the channels feeds two tanks of slightly different sizes, one for
 * each side. With no stereo depth, every channel has a tank to itself. */
#include "effect/delay/tank.h"
#include "effect/support/delay_line.h"

enum {
    WET_ONLY,
    REVERBERANCE,
    DAMPING,
    ROOM_SCALE,
    STEREO_DEPTH,
    PRE_DELAY,
    WET_GAIN,
};

#define MAX_PRE_DELAY_MS 500
#define PERCENT ONDA_NUMBER, .unit = "%", .max = 100, .live = true

static const onda_parameter parameters[] = {
    [WET_ONLY] = {"wet_only", ONDA_SWITCH, "w", .long_option = "--wet-only",
                  .help = "leave out the direct sound"},
    [REVERBERANCE] = {"reverberance", PERCENT, .default_value = 50,
                      .help = "how long the reverberation lasts"},
    [DAMPING] = {"hf_damping", PERCENT, .default_value = 50,
                 .help = "how fast the high frequencies decay"},
    [ROOM_SCALE] = {"room_scale", PERCENT, .default_value = 100, .max_slew = 100,
                    .help = "the room's size"},
    [STEREO_DEPTH] =
        {"stereo_depth", PERCENT, .default_value = 100,
         .help =
             "how much left and right differ; if it starts at 0, each channel is processed alone"},
    [PRE_DELAY] = {"pre_delay", ONDA_NUMBER, .unit = "ms", .max = MAX_PRE_DELAY_MS,
                   .max_slew = ONDA_DELAY_RAMP, .live = true,
                   .help = "the delay before the reverberation"},
    [WET_GAIN] = {"wet_gain", ONDA_NUMBER, .unit = "dB", .min = -10, .max = 10, .live = true,
                  .help = "the level of the reverberation"},
};

/* Freeverb's delays, in frames at 44100 Hz. The second tank's differ from them by the stereo
 * spread. */
static const double comb_delays[ONDA_COMBS] = {1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617};
static const double diffuser_delays[ONDA_DIFFUSERS] = {225, 341, 441, 556};
static const double stereo_spread = 12;
static const double tank_gain = 0.015;

typedef struct reverb_state {
    onda_tanks *pairs;
    size_t pair_count;
    onda_line *lines; /* One for each input of a tank. */
    bool is_stereo;
    double wet;
} reverb_state;

static bool alloc_rings(onda_effect *effect, float **rings, size_t count, double longest,
                        size_t *size)
{
    double frames = (longest + stereo_spread) * effect->in.rate / 44100 + 2 * ONDA_TANK_SLACK;
    *size = onda_power_of_two((size_t)ceil(frames));
    size_t stride = *size + 3 * ONDA_TANK_SLACK; /* An odd number of cache lines. */
    float *all = onda_arena_alloc(effect, count * stride, sizeof *all);
    for (size_t i = 0; all && i < count; i++) {
        rings[i] = all + i * stride;
    }
    return all != NULL;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    reverb_state *state = effect->state;
    size_t channels = (size_t)effect->in.channels;
    state->is_stereo = channels <= 2 && onda_value(effect, STEREO_DEPTH) > 0;
    if (channels > 2 && onda_is_given(effect, STEREO_DEPTH) &&
        onda_value(effect, STEREO_DEPTH) > 0) {
        onda_warn_effect(effect, "with over two channels there is no stereo depth");
    }
    if (state->is_stereo && channels == 1) {
        effect->out.channels = 2;
        effect->out.layout = 0;
    }
    effect->max_gain = (onda_value(effect, WET_ONLY) == 0) +
                       2 * onda_from_db(fmax(onda_value(effect, WET_GAIN), 0));
    ONDA_TRY(onda_check_memory(effect, effect->in.rate, "room", error));
    state->pair_count = (channels + 1) / 2;
    state->pairs = onda_arena_alloc(effect, state->pair_count, sizeof *state->pairs);
    state->lines =
        onda_arena_alloc_lines(effect, state->is_stereo ? 1 : channels,
                               (size_t)(MAX_PRE_DELAY_MS * effect->in.rate / 1000) + 2, 1);
    bool allocated = state->pairs && state->lines;
    for (size_t i = 0; allocated && i < state->pair_count; i++) {
        onda_tanks *tanks = &state->pairs[i];
        allocated = alloc_rings(effect, tanks->combs, 2 * ONDA_COMBS, comb_delays[ONDA_COMBS - 1],
                                &tanks->comb_size) &&
                    alloc_rings(effect, tanks->diffusers, 2 * ONDA_DIFFUSERS,
                                diffuser_delays[ONDA_DIFFUSERS - 1], &tanks->diffuser_size);
    }
    return allocated ? ONDA_OK : onda_fail_memory(error);
}

/* Sets the delays of both tanks, and returns the shortest. */
static size_t set_delays(size_t *delays, const double *base_delays, size_t count, double scale,
                         double spread)
{
    size_t shortest = SIZE_MAX;
    for (size_t i = 0; i < 2 * count; i++) {
        double offset = i < count ? 0 : (i % 2 == 0 ? spread : -spread);
        delays[i] = onda_max((size_t)(scale * (base_delays[i % count] + offset) + 0.5), 1);
        shortest = onda_min(shortest, delays[i]);
    }
    return shortest;
}

static void update(onda_effect *effect)
{
    reverb_state *state = effect->state;
    double scale = effect->in.rate / 44100;
    double room = 0.1 + 0.9 * onda_value(effect, ROOM_SCALE) / 100;
    double spread = state->is_stereo ? stereo_spread * onda_value(effect, STEREO_DEPTH) / 100 : 0;
    /* The comb's loss per pass falls from 0.7 to 0.02, linearly in decibels. */
    double loss = 0.7 * pow(0.02 / 0.7, onda_value(effect, REVERBERANCE) / 100);
    for (size_t i = 0; i < state->pair_count; i++) {
        onda_tanks *tanks = &state->pairs[i];
        tanks->feedback = (float)(1 - loss);
        tanks->damping = (float)(0.2 + 0.3 * onda_value(effect, DAMPING) / 100);
        tanks->shortest = onda_min(
            set_delays(tanks->comb_delays, comb_delays, ONDA_COMBS, scale * room, spread),
            set_delays(tanks->diffuser_delays, diffuser_delays, ONDA_DIFFUSERS, scale, spread));
    }
    state->wet = tank_gain * onda_from_db(onda_value(effect, WET_GAIN));
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    reverb_state *state = effect->state;
    int last = effect->in.channels - 1;
    double wet[2][ONDA_CHUNK];
    if (state->is_stereo) {
        onda_mix_two(effect, wet[0], 0.5, in[0], 0.5, in[last], frames);
    }
    const onda_setting *setting = &effect->settings[PRE_DELAY];
    double pre_delay = setting->value * effect->in.rate / 1000 + 0.5;
    double dry = onda_is_given(effect, WET_ONLY) ? 0 : 1;
    for (int first = 0; first < effect->out.channels; first += 2) {
        int sides = first + 1 < effect->out.channels ? 2 : 1;
        int feeds = state->is_stereo ? 1 : sides;
        onda_line *lines = &state->lines[first];
        for (int i = 0; i < feeds; i++) {
            onda_line_write(&lines[i], state->is_stereo ? wet[0] : in[first + i], frames);
        }
        double between[2];
        const double *delayed[] = {
            onda_line_read_live(&lines[0], pre_delay, setting, &between[0]),
            onda_line_read_live(&lines[feeds - 1], pre_delay, setting, &between[1])};
        onda_tank_kernel_for(effect->kernels)
            ->run(&state->pairs[first / 2], delayed, (double *[]){wet[0], wet[1]}, frames);
        for (int i = 0; i < sides; i++) {
            const double *direct = in[first + i < last ? first + i : last];
            onda_mix_two(effect, out[first + i], state->wet, wet[i], dry, direct, frames);
        }
    }
}

const onda_effect_handler onda_reverb_effect = {
    .name = "reverb",
    .summary = "Adds the sound of a room. It does not lengthen the audio, so pad it first. Mono "
               "becomes stereo, which lasts only if the output asks for two channels.",
    .example = "60 40 80 100 20",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .is_provisional = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(reverb_state),
    .start = start,
    .update = update,
    .transform = transform,
};
