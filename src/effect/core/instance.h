/* One instance of an effect: its state, its signals, and the values of its parameters. */
#ifndef ONDA_EFFECT_CORE_INSTANCE_H
#define ONDA_EFFECT_CORE_INSTANCE_H

#include "dsp/kernels.h"
#include "effect/core/handler.h"

#include <stdatomic.h>

/* The precision, in bits, of computed samples, which no integer format holds exactly. */
#define ONDA_FULL_PRECISION 54

/* A parameter's value in one effect. */
typedef struct onda_setting {
    double value; /* The current value, which the audio thread uses. */
    char *word;
    bool given;
    /* An upper limit on live changes, which `start` may set below the table's `max`. */
    double ceiling;

    /* The remaining members are private to the core. */
    _Atomic double wanted;
    double ramp_end; /* During a ramp, the value is ramp_end + slope * frames_left. */
    double slope;
    int64_t frames_left;
} onda_setting;

struct onda_effect {
    const onda_effect_handler *handler;
    void *state;
    onda_setting *settings; /* One setting for each parameter, followed by those of later stages. */
    size_t stage_count;     /* At least 1, and at most one more than there are arguments. */
    char **words;
    size_t word_count;
    /* The handler's flags, less those that the arguments rule out. `options` may clear more. */
    unsigned commutes_with;

    /* These are set before `start` is called. */
    onda_effect_options options;
    const onda_kernels *kernels; /* The kernels for double precision. */
    /* The chain runs the effect's `describe_conversion` in its place, and gives it no audio. */
    bool is_fused;
    /* How far the output's encoder may raise the peaks, so that a ceiling must be lower by that. */
    double encoder_overshoot_db;
    onda_signal in;

    /* `start` may change these. */
    onda_signal out; /* Initially `in`, with full precision if the handler changes the precision. */
    bool idle;       /* The effect would change nothing, so it is not called unless it is live. */
    bool needs_scan; /* Cleared once the scan is over. */
    int64_t discards; /* The number of frames that the effect drops from the start. */
    /* The effect is given `tail` frames of silence after the input. Its output is delayed by
     * `latency` frames, which are removed. out.frames is adjusted for both after `start`. */
    int64_t tail;
    int64_t latency;
    /* Input frame f comes out at frame f * time_scale, or it is 0 if there is no such rule. It is
     * initially 1, or 0 for an effect that changes the length in `process`. */
    double time_scale;
    /* The maximum gain as a ratio, or 0 if it is unknown. It is initially 1. */
    double max_gain;
    bool makes_headroom;
    bool ends_early; /* Its arguments tell it to stop before the input ends, as `trim 0 30` does. */

    /* The factor that an effect which makes headroom must apply. It is initially 1, and `update` is
     * called when it changes. */
    double headroom;

    /* These describe the current call. */
    bool ramping; /* A live parameter is moving to a new value. */
    bool in_tail; /* The input is over, and this is the silence after it. */

    /* The remaining members are private to the core. */
    atomic_bool started;
    atomic_bool has_changes; /* A setting's `wanted` has changed. */
    bool is_live;
    bool ended;
    bool concluded;
    bool is_in_chain; /* The chain concludes its effects itself, in order, after the last write. */
    int64_t frames_skipped;
    int64_t frames_scanned;
    int64_t frames_replayed;
    int64_t silence_left;
    int64_t latency_left;
    /* Each has an entry per channel: the input passed to the handler, one frame with its NaNs and
     * infinities zeroed, silence, and the output passed to the handler. */
    const double **in_view;
    double *sanitized;
    const double **silence_view;
    double **out_view;
    struct onda_spill *spill;
    struct onda_arena_block *arena;
    struct onda_custom *custom;
};

/* Returns the setting of the parameter at `index` in the handler's table. Stages count from 0. */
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

/* Returns the text of an ONDA_TEXT, ONDA_DURATION or ONDA_POSITION, or NULL if it was not given. */
static inline const char *onda_word(const onda_effect *effect, size_t index)
{
    return effect->settings[index].word;
}

/* Returns the output length of an effect that removes an unpredictable amount, but never ends the
 * audio. */
static inline int64_t onda_length_after_cuts(const onda_effect *effect)
{
    return effect->in.frames == ONDA_ENDLESS ? ONDA_ENDLESS : ONDA_UNKNOWN_LENGTH;
}

#endif
