/* One instance of an effect: its state, its signals, and the values of its parameters. */
#ifndef ONDA_EFFECT_CORE_INSTANCE_H
#define ONDA_EFFECT_CORE_INSTANCE_H

#include "dsp/kernels.h"
#include "effect/core/handler.h"

#include <stdatomic.h>

/* The precision of samples that arithmetic has left between the steps of any integer. */
#define ONDA_FULL_PRECISION 54

/* A parameter's value in one effect. */
typedef struct onda_setting {
    double value; /* What the audio thread works with. */
    char *word;
    bool given;
    double ceiling; /* `start` may lower it from the table's greatest, to bind live changes. */

    /* Not the handler's. */
    _Atomic double wanted;
    double ramp_end; /* While it glides, the value is goal + slope * frames_left. */
    double slope;
    int64_t frames_left;
} onda_setting;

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

/* For an effect that takes out more or less, as the audio turns out, but never ends it. */
static inline int64_t onda_length_after_cuts(const onda_effect *effect)
{
    return effect->in.frames == ONDA_ENDLESS ? ONDA_ENDLESS : ONDA_UNKNOWN_LENGTH;
}

#endif
