/* What an effect is made of. To add one, write its handler in a file of its own and name it in
 * list.c; docs/writing-effects.md goes through it. */
#ifndef ONDA_EFFECT_CORE_HANDLER_H
#define ONDA_EFFECT_CORE_HANDLER_H

#include "base/planes.h"
#include "base/size.h"
#include "dsp/kernels.h"
#include "effect/core/parameters.h"

#include <onda/converter.h>

#include <math.h>

/* The precision of samples that arithmetic has left between the steps of any integer. */
#define ONDA_FULL_PRECISION 54

/* `start` is required, unless there is nothing to set up, and one of `transform` and `process`. */
typedef struct onda_effect_handler {
    const char *name;
    const char *summary;
    const char *example; /* Its arguments, if any. A test runs it on stereo at 44100 Hz. */
    const onda_parameter *parameters;
    size_t parameter_count;
    const char *more_words; /* The usage of any words after the parameters. */
    bool parses_itself;     /* All its arguments are `words`, and `more_words` is all its usage. */
    unsigned changes;       /* ONDA_CHANGES_..., for all that it may change. */
    /* A NaN or infinity would stay in its memory, so it is given silence in their place. */
    bool needs_finite;
    /* It reports, writes a file or may not repeat itself, so a chain runs it only once. */
    bool runs_once;
    /* The rate and channels that it makes are not the output's: a chain converts them back. */
    bool is_provisional;
    /* It rounds to the output's precision, so a chain puts its own conversions before it. */
    bool is_dither;
    /* It shapes the start or end of the audio, so each part of a chain gets a new one. */
    bool restarts_each_part;
    bool only_repeats; /* Its drain gives nothing new, so an interrupted chain leaves it out. */
    size_t max_frames; /* That `scan` and `transform` take at once; 0 for any number. */
    size_t state_size; /* The state is zeroed when the effect is made. */

    /* Checks the parameters together, and reads `words`. */
    onda_status (*options)(onda_effect *effect, onda_error *error);
    /* For onda_effect_stated_signals, which has zeroed them. */
    void (*state_signals)(const onda_effect *effect, onda_signal *in, onda_signal *out);
    /* Sets up for `in`, and changes what it must of `out` and the members after it. */
    onda_status (*start)(onda_effect *effect, onda_error *error);
    /* Derives what it works with from the values. It is called after `start` and `scanned`, and
     * before each frame while a live parameter glides to a new value. */
    void (*update)(onda_effect *effect);
    /* After a start that set needs_scan, all the input passes through `scan`. Then in.frames is its
     * true length and `scanned` is called, which may set needs_scan for another pass. Then the same
     * input comes to be processed. */
    void (*scan)(onda_effect *effect, const double *const *in, size_t frames);
    onda_status (*scanned)(onda_effect *effect, onda_error *error);
    /* For an effect that only mixes channels or changes the rate: once it is started, adds what it
     * does to a converter's options. A chain may then run that converter in place of the effect. */
    void (*describe_conversion)(const onda_effect *effect, onda_converter_options *options);
    /* The first `frames` of those it `discards`, in all, will not be given to it. */
    void (*skip)(onda_effect *effect, int64_t frames);
    /* Gives a frame for each that it takes. With as many channels out as in, out[c] may be in[c].
     */
    void (*transform)(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames);
    /* Both get a flow with its results zeroed, and with some room; `process` also some input. */
    onda_status (*process)(onda_effect *effect, onda_flow *flow, onda_error *error);
    onda_status (*drain)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /* Gives its findings, once, when it has drained or its chain has ended. */
    onda_status (*conclude)(onda_effect *effect, onda_error *error);
    /* `stop` undoes `start`, and `free` undoes `options`, also where those failed. */
    void (*stop)(onda_effect *effect);
    void (*free)(onda_effect *effect);
} onda_effect_handler;

#define ONDA_PARAMETERS(table) .parameters = (table), .parameter_count = ONDA_COUNT(table)

struct onda_effect {
    const onda_effect_handler *handler;
    void *state;
    onda_setting *settings; /* One for each parameter, then those of the further stages. */
    size_t stage_count;     /* At least 1, and at most one more than there are arguments. */
    char **words;
    size_t word_count;

    /* Given to `start`. */
    onda_effect_options options;
    const onda_kernels *kernels; /* For doubles. */
    bool is_fused; /* The chain runs its `describe_conversion`, and gives it no audio. */
    onda_signal in;

    /* Set by `start`. */
    onda_signal out;  /* At first `in`, with full precision if the handler changes that. */
    bool idle;        /* It would change nothing. Unless it is live, it is then not called. */
    bool needs_scan;  /* Cleared once the scan is over. */
    int64_t discards; /* Frames at the start that it has no use for. */
    /* For an effect that is given `tail` frames of silence after the input, and whose output is
     * late by `latency` frames, which are cut off. Both are allowed for in out.frames. */
    int64_t tail;
    int64_t latency;
    /* Input frame f comes out at f * time_scale; 0 if there is no such rule. At first 1, or 0 for
     * an effect that changes the length with `process`. */
    double time_scale;
    /* The headroom that it needs, as a ratio: at first 1; 0 if it cannot say. */
    double max_gain;
    bool makes_headroom;
    bool ends_early; /* Its arguments tell it to stop before the input ends, as `trim 0 30` does. */

    /* At first 1. An effect that makes headroom multiplies by it; it comes with an update. */
    double headroom;

    /* While it is given audio. */
    bool ramping; /* A live parameter is on its way. */
    bool in_tail; /* The input is over, and this is the silence after it. */

    /* Not the handler's. */
    atomic_bool started;
    atomic_bool has_changes; /* A setting's `wanted` has changed. */
    bool is_live;
    bool ended;
    bool concluded;
    bool is_in_chain; /* Which has its effects conclude in their order, after the last write. */
    int64_t frames_skipped;
    int64_t frames_scanned;
    int64_t frames_replayed;
    int64_t silence_left;
    int64_t latency_left;
    /* For each channel: the input that the handler is shown, a mended sample, silence, and its
     * room. */
    const double **in_view;
    double *sanitized;
    const double **silence_view;
    double **out_view;
    struct onda_spill *spill;
    struct onda_arena_block *arena;
    struct onda_custom *custom;
};

/* The setting of the parameter at `index` in the handler's table. Stages count from 0. */
onda_setting *onda_setting_at(const onda_effect *effect, size_t index, size_t stage);

static inline double onda_value(const onda_effect *effect, size_t index)
{
    return effect->settings[index].value;
}

static inline double onda_stage_value(const onda_effect *effect, size_t index, size_t stage)
{
    return onda_setting_at(effect, index, stage)->value;
}

static inline bool onda_is_given(const onda_effect *effect, size_t index)
{
    return effect->settings[index].given;
}

/* The word of an ONDA_TEXT, ONDA_DURATION or ONDA_POSITION; NULL if it was not given. */
static inline const char *onda_word(const onda_effect *effect, size_t index)
{
    return effect->settings[index].word;
}

/* The least that is at least `min`. */
static inline size_t onda_power_of_two(size_t min)
{
    size_t power = 1;
    while (power < min) {
        power *= 2;
    }
    return power;
}

static inline double onda_from_db(double decibels)
{
    return pow(10, decibels / 20);
}

static inline double onda_to_db(double amplitude)
{
    return 20 * log10(amplitude);
}

/* For an effect that takes out more or less, as the audio turns out, but never ends it. */
static inline int64_t onda_length_after_cuts(const onda_effect *effect)
{
    return effect->in.frames == ONDA_ENDLESS ? ONDA_ENDLESS : ONDA_UNKNOWN_LENGTH;
}

/* Zeroed and aligned memory that lasts until the effect stops; NULL or false if there is none. */
void *onda_arena_alloc(onda_effect *effect, size_t count, size_t size);
double **onda_arena_alloc_planes(onda_effect *effect, int channels, size_t frames);
bool onda_arena_alloc_split(onda_split *split, onda_effect *effect, size_t count,
                            size_t real_bytes);

/* Refuses a buffer of so many frames for each channel if it is absurd, naming its cause. */
onda_status onda_check_memory(const onda_effect *effect, double frames, const char *what,
                              onda_error *error);

/* Each puts the effect's name before the message. onda_fail_argument is ONDA_ERROR_ARGUMENT. */
void onda_warn_effect(const onda_effect *effect, const char *format, ...) ONDA_PRINTF(2);
void onda_set_argument_error(onda_error *error, const onda_effect *effect, const char *format, ...)
    ONDA_PRINTF(3);
#define onda_fail_argument(...)                                                                    \
    (onda_set_argument_error(__VA_ARGS__), (onda_status)ONDA_ERROR_ARGUMENT)

/* The two ranges may overlap. */
static inline void onda_copy_frames(double *const *to, size_t to_offset, const double *const *from,
                                    size_t from_offset, int channels, size_t frames)
{
    onda_planes_copy((void *const *)to, to_offset, (const void *const *)from, from_offset, channels,
                     frames, sizeof(double));
}

static inline void onda_clear_frames(double *const *planes, size_t offset, int channels,
                                     size_t frames)
{
    onda_planes_clear((void *const *)planes, offset, channels, frames, sizeof(double));
}

/* out = a_gain a + b_gain b. `out` may be either input. */
static inline void onda_mix_two(const onda_effect *effect, double *out, double a_gain,
                                const double *a, double b_gain, const double *b, size_t frames)
{
    const void *parts[] = {a, b};
    const onda_term terms[] = {{a_gain, 0}, {b_gain, 1}};
    effect->kernels->vector->mix(out, parts, 0, terms, ONDA_COUNT(terms), frames);
}

/* Copies up to `frames` more from the input to the output, and returns how many. */
size_t onda_flow_copy(onda_flow *flow, int channels, int64_t frames);

/* A `transform` that changes nothing. */
void onda_pass_through(onda_effect *effect, const double *const *in, double *const *out,
                       size_t frames);

/* NULL for an unknown name. */
const onda_effect_handler *onda_effect_find(const char *name);

#endif
