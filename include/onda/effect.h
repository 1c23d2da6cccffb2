/* Effects, one at a time. Most programs let a chain (chain.h) run them instead.
 *
 *     create -> start -> process ... -> drain ... -> stop -> free
 *                 ^-----------------------------------'
 *
 * Audio is planar double, full scale 1.0, and is never clipped. The output does not depend on how
 * the calls cut the stream. Process and drain do not allocate, lock or do I/O, except in an effect
 * that needs all the audio before it can give any, which keeps it in a temporary file, and in one
 * that reports. docs/effects.md lists them all. */
#ifndef ONDA_EFFECT_H
#define ONDA_EFFECT_H

#include <onda/samples.h>
#include <onda/stream.h>

typedef struct onda_effect onda_effect;

/* The names of all effects, counting from 0, and then NULL. */
ONDA_API const char *onda_effect_list(size_t index);

/* Writes an effect's usage, its parameters and an example, as snprintf would, and returns the
 * length of the whole text; 0 for an unknown name. */
ONDA_API size_t onda_effect_help(const char *name, char *text, size_t capacity);

/* Makes an effect from the words that would follow its name on the command line.
 * Errors: ARGUMENT; UNSUPPORTED for an effect or option that does not exist; MEMORY. */
ONDA_API onda_status onda_effect_create(onda_effect **effect, const char *name, int argc,
                                        const char *const *argv, onda_error *error);
ONDA_API void onda_effect_free(onda_effect *effect);
ONDA_API const char *onda_effect_name(const onda_effect *effect);

#define ONDA_CHANGES_CHANNELS 1U
#define ONDA_CHANGES_RATE 2U
#define ONDA_CHANGES_LENGTH 4U
#define ONDA_CHANGES_PRECISION 8U /* It makes new sample values, rather than moving them. */

/* All that it may change, with any arguments and audio; 0 for an unknown name. */
ONDA_API unsigned onda_effect_changes(const onda_effect *effect);
ONDA_API unsigned onda_effect_changes_by_name(const char *name);

/* The rate and channels that its arguments alone call for, as `rate 16k` and `remix 1 2` do of the
 * output and synth's voices do of the input. All else is set to 0. */
ONDA_API void onda_effect_stated_signals(const onda_effect *effect, onda_signal *in,
                                         onda_signal *out);

/* A numeric parameter by name, in the unit that the help gives. In an effect with stages, "decay2"
 * is the second stage's, and "decay" sets them all and gets the first. Setting clamps to the range
 * and stores what was really set in *value. While the effect is started only a live parameter can
 * be set; that may be done from any thread, and the value glides there in 10 ms or more.
 * Errors: ARGUMENT for an unknown name or a NaN; STATE for a parameter that is not live. */
ONDA_API onda_status onda_effect_get(const onda_effect *effect, const char *name, double *value,
                                     onda_error *error);
ONDA_API onda_status onda_effect_set(onda_effect *effect, const char *name, double *value,
                                     onda_error *error);

/* Whether a parameter is live. Errors: as onda_effect_set would have while the effect runs. */
ONDA_API onda_status onda_effect_check_live(const onda_effect *effect, const char *name,
                                            onda_error *error);

/* Keeps the filters that `rate` has designed, for later effects that are given the same cache. It
 * serves one thread at a time, and must outlast those effects. Errors: MEMORY. */
typedef struct onda_cache onda_cache;
ONDA_API onda_status onda_cache_create(onda_cache **cache, onda_error *error);
ONDA_API void onda_cache_free(onda_cache *cache);

/* A flag: live parameters will be set, so an effect that has any is not idle, and needs dither. */
#define ONDA_KEEP_LIVE 1U

typedef struct onda_effect_options {
    size_t size;
    onda_signal in; /* The rate and channels are required. Mind that a length of 0 means empty. */
    /* Where the audio is bound for, if known: `rate` with no argument goes to this rate, and
     * `dither` to this many bits. */
    double target_rate;
    int target_precision;
    uint64_t seed;              /* The same seed gives the same noise. */
    const char *temp_directory; /* By default $TMPDIR, else /tmp. */
    onda_log log;
    int target_channels; /* What `avg` and a bare `channels` go to. */
    /* What an effect reads or writes for the file name "-", and where stat and stats print. Without
     * the one that it needs, an effect refuses to start. They are kept until it stops. */
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *report;
    onda_cache *cache;
    uint64_t flags;
    /* The factor by which an earlier `gain -h` has lowered the input, for `gain -r` to take back.
     */
    double headroom;
} onda_effect_options;

/* Readies the effect for a stream and sets *out to the signal that it will give. Starting a started
 * effect stops it first. Errors: ARGUMENT if the arguments do not suit the audio; MEMORY; IO. */
ONDA_API onda_status onda_effect_start(onda_effect *effect, const onda_effect_options *options,
                                       onda_signal *out, onda_error *error);

/* True if, as started, it would pass the audio on unchanged and so may be left out. */
ONDA_API bool onda_effect_is_idle(const onda_effect *effect);

/* The headroom that it needs, as started, as a ratio of amplitudes; 0 if it cannot say. This is
 * what `gain -h` allows for it. */
ONDA_API double onda_effect_greatest_gain(const onda_effect *effect);

/* Whether, as started, it is a `gain -h`. Before giving such an effect audio, set the factor by
 * which it is to lower the level: 1 over the greatest gains of the effects after it. A chain does.
 */
ONDA_API bool onda_effect_makes_headroom(const onda_effect *effect);
ONDA_API void onda_effect_set_headroom(onda_effect *effect, double headroom);

/* The frames at the start that it has no use for, as started: `trim 60` has a minute. Before giving
 * it audio you may seek past some or all of them, and tell it how many. */
ONDA_API int64_t onda_effect_discards(const onda_effect *effect);
ONDA_API void onda_effect_skip(onda_effect *effect, int64_t frames);

/* One step's buffers, which must not overlap, and its results. */
typedef struct onda_flow {
    const double *const *in;
    size_t in_frames;
    double *const *out;
    size_t out_frames;
    size_t used; /* Set to the input frames taken. */
    size_t made; /* Set to the output frames given. */
    bool ended;  /* Set when the effect wants no more input: go on to drain it. */
} onda_flow;

/* Given some input and some room, it takes frames, gives frames or ends. Errors: STATE, IO. */
ONDA_API onda_status onda_effect_process(onda_effect *effect, onda_flow *flow, onda_error *error);

/* Gives what is left after the last input; call it until it makes nothing. An effect that reports
 * does so in that last call.
 * Errors: STATE, IO; ARGUMENT if the audio's length turns out not to suit the arguments. */
ONDA_API onda_status onda_effect_drain(onda_effect *effect, onda_flow *flow, onda_error *error);

/* Has an effect that reports do so now, on the audio so far, unless it has. Errors: STATE, IO. */
ONDA_API onda_status onda_effect_conclude(onda_effect *effect, onda_error *error);

/* Frees what starting took. Harmless on an effect that is not started. */
ONDA_API void onda_effect_stop(onda_effect *effect);

#endif
