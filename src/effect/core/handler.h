/* The handler: the table of properties and callbacks that defines one kind of effect. */
#ifndef ONDA_EFFECT_CORE_HANDLER_H
#define ONDA_EFFECT_CORE_HANDLER_H

#include "base/size.h"
#include "convert/block.h"
#include "effect/core/parameter_table.h"

#include <onda/converter.h>
#include <onda/effect.h>

#define ONDA_ANY_CONVERSION (ONDA_CHANGES_RATE | ONDA_CHANGES_CHANNELS)

/* A handler needs one of `transform` and `process`. Every other callback is optional. */
typedef struct onda_effect_handler {
    const char *name;
    const char *summary;
    const char *example; /* Example arguments, or NULL. A test runs them on stereo at 44100 Hz. */
    const onda_parameter *parameters;
    size_t parameter_count;
    const char *more_words; /* The usage text for any arguments after the parameters. */
    /* If true, all arguments go to `words`, and `more_words` is the whole usage. */
    bool parses_itself;
    unsigned changes; /* The ONDA_CHANGES_ flags for everything that it may change. */
    unsigned traits;  /* The ONDA_TRAIT_ flags that onda_effect_traits reports. */
    /* If true, NaNs and infinities in the input become 0, so that they cannot corrupt the state. */
    bool needs_finite;
    /* The effect has side effects or is not repeatable, so a chain must not run it twice. */
    bool runs_once;
    /* The effect's output rate and channels are intermediate: a chain converts them back, unless
     * the output asks for them. */
    bool is_provisional;
    /* It rounds to the output's precision, so a chain puts its own conversions before it. */
    bool is_dither;
    /* It shapes the start or end of the audio, so each part of a chain gets a new one. */
    bool restarts_each_part;
    bool only_repeats; /* Draining only repeats earlier audio, so an interrupted chain skips it. */
    bool scans_often;  /* It may ask for several scans. */
    bool is_cheap;     /* Running it again costs less than a temporary file of its output. */
    /* The ONDA_CHANGES_ flags of the conversions that would spoil the level that it sets. A chain
     * puts those before it. */
    unsigned spoiled_by;
    /* The flags of the conversions that may move from after it to before it, because its arguments
     * mean the same at any rate or on any channels. */
    unsigned commutes_with;
    /* The maximum frames in one call of `scan` or `transform`, or 0 for no limit. */
    size_t max_frames;
    size_t state_size; /* The size of the state, which is zeroed when the effect is created. */

    /* Checks that the parameters agree with each other, and parses `words`. */
    onda_status (*options)(onda_effect *effect, onda_error *error);
    /* Implements onda_effect_stated_signals. Both signals arrive zeroed. */
    void (*state_signals)(const onda_effect *effect, onda_signal *in, onda_signal *out);
    /* Prepares for the input signal `in`, and sets `out` and the effect's other results (see
     * instance.h). */
    onda_status (*start)(onda_effect *effect, onda_error *error);
    /* Computes coefficients from the parameter values. It is called after `start` and `scanned`,
     * and before each frame while a live parameter ramps to a new value. */
    void (*update)(onda_effect *effect);
    /* If `start` sets needs_scan, the whole input first passes through `scan`. Then in.frames is
     * set to the true length and `scanned` is called, which may set needs_scan for another pass.
     * Finally the same input is processed. */
    void (*scan)(onda_effect *effect, const double *const *in, size_t frames);
    onda_status (*scanned)(onda_effect *effect, onda_error *error);
    /* For an effect that only mixes channels or changes the rate: once it is started, adds what it
     * does to a converter's options. A chain may then run that converter in place of the effect. */
    void (*describe_conversion)(const onda_effect *effect, onda_converter_options *options);
    /* Shows each block of that converter's input to the effect, which may warn about it. */
    onda_status (*inspect)(onda_effect *effect, onda_block block, onda_error *error);
    /* Tells the effect that a total of `frames`, out of those that it `discards`, have been
     * skipped. */
    void (*skip)(onda_effect *effect, int64_t frames);
    /* For an effect that cuts or inserts frames at known places: returns where an input frame comes
     * out or, if it is cut, where the next kept frame does. It is called before any audio flows. */
    int64_t (*map_frame)(const onda_effect *effect, int64_t frame);
    /* Produces one output frame for each input frame. If the channel counts are equal, out[c] may
     * be in[c]. */
    void (*transform)(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames);
    /* Both get a flow with zeroed results and room for at least one frame. `process` also gets at
     * least one input frame. */
    onda_status (*process)(onda_effect *effect, onda_flow *flow, onda_error *error);
    onda_status (*drain)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /* Writes the effect's report. It is called once, after draining or when the chain ends. */
    onda_status (*conclude)(onda_effect *effect, onda_error *error);
    /* `stop` undoes `start`, and `free` undoes `options`. Each is called even if its counterpart
     * failed. */
    void (*stop)(onda_effect *effect);
    void (*free)(onda_effect *effect);
} onda_effect_handler;

#define ONDA_PARAMETERS(table) .parameters = (table), .parameter_count = ONDA_COUNT(table)

/* Returns the built-in handler of that name, or NULL. */
const onda_effect_handler *onda_effect_find(const char *name);

#endif
