/* speexdsp: the speech preprocessor of libspeexdsp, on each channel alone and in 16 bits. */
#include "base/module.h"
#include "effect/support/blocks.h"

#include <string.h>

enum {
    AGC,
    DENOISE,
    DEREVERB,
    PER_SECOND,
    BLOCK,
};

/* The block size is capped, because the library takes quadratic time on a prime length. */
static const onda_parameter parameters[] = {
    [AGC] = {"level", ONDA_NUMBER, .long_option = "-agc", .unit = "%", .min = 1, .max = 100,
             .default_value = 100, .help = "control the gain, aiming at this share of its loudest"},
    [DENOISE] = {"depth", ONDA_NUMBER, .long_option = "-denoise", .unit = "dB", .min = 1,
                 .max = 100, .default_value = 15, .help = "reduce noise by up to so much"},
    [DEREVERB] = {"dereverb", ONDA_SWITCH, .long_option = "-dereverb",
                  .help = "ask to reduce reverberation, which libspeexdsp 1.2 does not do"},
    [PER_SECOND] = {"blocks", ONDA_WHOLE_NUMBER, .long_option = "-fps", .min = 1, .max = 100,
                    .default_value = 20, .help = "the number of blocks in a second"},
    [BLOCK] = {"frames", ONDA_WHOLE_NUMBER, .long_option = "-spf", .min = 16, .max = 1 << 15,
               .help = "the length of a block, instead of -fps"},
};

/* This is parsed by hand, because the table cannot express the optional numbers after -agc and
 * -denoise. */
static onda_status options(onda_effect *effect, onda_error *error)
{
    for (char *const *word = effect->words; *word; word++) {
        size_t index = 0;
        while (index < ONDA_COUNT(parameters) &&
               strcmp(parameters[index].long_option, *word) != 0) {
            index++;
        }
        if (index == ONDA_COUNT(parameters)) {
            return onda_fail_argument(error, effect, "there is no option '%.200s'", *word);
        }
        double number = 0;
        effect->settings[index].given = true;
        if (index > DEREVERB ||
            (index < DEREVERB && word[1] && onda_scan_number(word[1], &number))) {
            ONDA_TRY(onda_parameter_take(effect, index, 0, *++word, error));
        }
    }
    if (!onda_is_given(effect, AGC) && !onda_is_given(effect, DENOISE) &&
        !onda_is_given(effect, DEREVERB)) {
        effect->settings[AGC].given = effect->settings[DENOISE].given = true;
    }
    return ONDA_OK;
}

#if ONDA_HAS_SPEEXDSP
#include <speex/speex_preprocess.h>

#define EACH_FUNCTION(f) f(state_init) f(state_destroy) f(ctl) f(run)
#define MEMBER(name) __typeof__(speex_preprocess_##name) *name;
#define SYMBOL(name) ONDA_SYMBOL(speex_preprocess_##name)

typedef struct speexdsp_state {
    onda_blocks blocks;
    struct {
        EACH_FUNCTION(MEMBER)
    } speex;
    SpeexPreprocessState *channels[ONDA_MAX_CHANNELS];
    int16_t *samples;
    uint64_t clipped;
} speexdsp_state;

static void step(onda_effect *effect)
{
    static const onda_integer_type type = {.bytes = 2, .bits = 16};
    speexdsp_state *state = effect->state;
    onda_blocks *blocks = &state->blocks;
    const onda_sample_kernels *convert = effect->kernels->samples;
    onda_fifo_extend(&blocks->out, blocks->window);
    for (int c = 0; c < effect->in.channels; c++) {
        state->clipped += convert->to_integer(state->samples, onda_fifo_at(&blocks->in, c),
                                              blocks->window, &type);
        (void)state->speex.run(state->channels[c], state->samples);
        convert->from_integer(onda_fifo_at(&blocks->out, c), state->samples, blocks->window, &type);
    }
    onda_fifo_drop(&blocks->in, blocks->window);
}

static bool configure(const onda_effect *effect, SpeexPreprocessState *channel)
{
    const speexdsp_state *state = effect->state;
    spx_int32_t agc = onda_is_given(effect, AGC);
    float level = (float)(onda_value(effect, AGC) / 100 * 32768);
    spx_int32_t denoise = onda_is_given(effect, DENOISE);
    spx_int32_t floor_db = -(spx_int32_t)lround(onda_value(effect, DENOISE));
    spx_int32_t dereverb = onda_is_given(effect, DEREVERB);
    (void)state->speex.ctl(channel, SPEEX_PREPROCESS_SET_DENOISE, &denoise);
    (void)state->speex.ctl(channel, SPEEX_PREPROCESS_SET_NOISE_SUPPRESS, &floor_db);
    (void)state->speex.ctl(channel, SPEEX_PREPROCESS_SET_DEREVERB, &dereverb);
    /* A library built for fixed point has no gain control. */
    return !agc || (state->speex.ctl(channel, SPEEX_PREPROCESS_SET_AGC, &agc) == 0 &&
                    state->speex.ctl(channel, SPEEX_PREPROCESS_SET_AGC_LEVEL, &level) == 0);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const onda_symbol *symbols = ONDA_SYMBOLS(EACH_FUNCTION(SYMBOL));
    const double min_rate = 1000; /* Below this rate, the library's Bark bands collapse. */
    speexdsp_state *state = effect->state;
    double frames = onda_is_given(effect, BLOCK)
                        ? onda_value(effect, BLOCK)
                        : floor(effect->in.rate / onda_value(effect, PER_SECOND));
    if (effect->in.rate < min_rate || frames < parameters[BLOCK].min ||
        frames > parameters[BLOCK].max) {
        return onda_fail_argument(error, effect, "it cannot work at %g Hz in blocks of %g frames",
                                  effect->in.rate, frames);
    }
    ONDA_TRY(onda_check_memory(effect, frames, "block", error));
    size_t block = (size_t)frames;
    state->clipped = 0;
    state->blocks =
        (onda_blocks){.step = step, .window = block, .max_made = block, .latency = block};
    ONDA_TRY(onda_module_load(&(onda_module){"libspeexdsp1", "speexdsp", "1", symbols},
                              &state->speex, "speexdsp", error));
    for (int c = 0; c < effect->in.channels; c++) {
        state->channels[c] = state->speex.state_init((int)block, (int)lround(effect->in.rate));
        if (!state->channels[c]) {
            return onda_fail_memory(error);
        }
        if (!configure(effect, state->channels[c])) {
            return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                             "speexdsp: this libspeexdsp has no -agc");
        }
    }
    if (onda_is_given(effect, DEREVERB)) {
        onda_warn_effect(effect, "libspeexdsp 1.2 accepts -dereverb, but does nothing for it");
    }
    effect->out.precision = 16;
    effect->max_gain = onda_is_given(effect, AGC) ? 0 : 1;
    state->samples = onda_arena_alloc(effect, block, sizeof *state->samples);
    return state->samples ? onda_blocks_start(effect, error) : onda_fail_memory(error);
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    (void)error;
    const speexdsp_state *state = effect->state;
    if (state->clipped > 0) {
        onda_warn_effect(effect, "clipped %llu samples on their way in; lower the volume",
                         (unsigned long long)state->clipped);
    }
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    speexdsp_state *state = effect->state;
    for (int c = 0; c < ONDA_MAX_CHANNELS && state->channels[c]; c++) {
        state->speex.state_destroy(state->channels[c]);
        state->channels[c] = NULL;
    }
}
#else
static onda_status start(onda_effect *effect, onda_error *error)
{
    (void)effect;
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                     "speexdsp: it needs a build made with the package libspeexdsp-dev");
}
#endif

const onda_effect_handler onda_speexdsp_effect = {
    .name = "speexdsp",
    .summary = "Evens out the level of speech and reduces its noise, in 16 bits, through "
               "libspeexdsp. With none of the first three options it does -agc and -denoise.",
    .example = "-agc 25 -denoise",
    ONDA_PARAMETERS(parameters),
    .more_words = "[-agc [level]] [-denoise [depth]] [-dereverb] [-fps blocks] [-spf frames]",
    .parses_itself = true,
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .options = options,
    .start = start,
#if ONDA_HAS_SPEEXDSP
    .state_size = sizeof(speexdsp_state),
    .conclude = conclude,
    .stop = stop,
#endif
    ONDA_BLOCK_ROUTINES,
};
