/* The handler: the table of properties and callbacks that defines one kind of effect. */
#ifndef ONDA_EFFECT_CORE_HANDLER_H
#define ONDA_EFFECT_CORE_HANDLER_H

#include "base/size.h"
#include "effect/core/parameter_table.h"

#include <onda/converter.h>
#include <onda/effect.h>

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
    unsigned traits;        /* The ONDA_TRAIT_ flags that onda_effect_traits reports. */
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

/* NULL for an unknown name. */
const onda_effect_handler *onda_effect_find(const char *name);

#endif
