/** @file
 * Running one effect by itself. Most programs let a chain (chain.h) run their effects instead.
 * docs/effects.md lists all the effects. The calls come in this order:
 *
 *     create -> start -> process ... -> drain ... -> stop -> free
 *                 ^-----------------------------------'
 *
 * Audio is planar double with a full scale of 1.0, and is never clipped. The output does not depend
 * on how the stream is divided among calls. Processing and draining do not allocate, lock or do
 * I/O, with two exceptions: an effect that needs all its input before it can produce output, or a
 * `delay` or `silence` that holds many seconds, keeps the audio in a temporary file; and an effect
 * such as `stats` writes a report. */
#ifndef ONDA_EFFECT_H
#define ONDA_EFFECT_H

#include <onda/samples.h>
#include <onda/stream.h>

/** One effect, with its arguments and its state. */
typedef struct onda_effect onda_effect;

/** Enumerates the built-in effects.
 * @param index The position in the list, counting from 0.
 * @return The effect's name as a static string, or NULL if `index` is past the end. */
ONDA_API const char *onda_effect_list(size_t index);

/** Writes the help for an effect: its usage, its parameters and an example. As with snprintf, the
 * text is truncated to fit, and ends with a NUL.
 * @param name The effect's name.
 * @param text Your buffer. It may be NULL if `capacity` is 0.
 * @param capacity The size of `text` in bytes.
 * @return The length of the whole text without its NUL, or 0 if there is no such effect. */
ONDA_API size_t onda_effect_help(const char *name, char *text, size_t capacity);

/** Creates a built-in effect.
 * @param effect Receives the effect, or NULL on failure. Free it with onda_effect_free.
 * @param name The effect's name, such as "highpass".
 * @param argc The number of arguments.
 * @param argv The arguments that would follow the name on the command line. They are copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if an argument is missing, malformed or out of
 *     range. ONDA_ERROR_UNSUPPORTED if Onda lacks the effect or one of its options.
 *     ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_effect_create(onda_effect **effect, const char *name, int argc,
                                        const char *const *argv, onda_error *error);

/** Frees an effect, after stopping it if it is started.
 * @param effect The effect, or NULL to do nothing. */
ONDA_API void onda_effect_free(onda_effect *effect);

/** Returns the name of an effect.
 * @param effect The effect.
 * @return The name, which is valid at least until the effect is freed. */
ONDA_API const char *onda_effect_name(const onda_effect *effect);

#define ONDA_CHANGES_CHANNELS 1U  /**< The effect may change the number of channels. */
#define ONDA_CHANGES_RATE 2U      /**< The effect may change the sample rate. */
#define ONDA_CHANGES_LENGTH 4U    /**< The effect may change the length. */
#define ONDA_CHANGES_PRECISION 8U /**< The effect computes new samples, not just moves them. */

/** Tells what an effect of this kind may change, with any arguments and any audio.
 * @param effect The effect.
 * @return A combination of the ONDA_CHANGES_ flags. */
ONDA_API unsigned onda_effect_changes(const onda_effect *effect);

/** Does the same as onda_effect_changes for a built-in effect that has not been created.
 * @param name The effect's name.
 * @return A combination of the ONDA_CHANGES_ flags, or 0 if there is no such effect. */
ONDA_API unsigned onda_effect_changes_by_name(const char *name);

/** The effect is a linear filter that treats each channel alike and alone, so one frequency
 * response describes it. */
#define ONDA_TRAIT_FILTER 1U
/** The effect is a single-band compander, so one curve of output level against input level
 * describes it. */
#define ONDA_TRAIT_COMPANDER 2U
/** The effect can make noise from the `seed` of its options. */
#define ONDA_TRAIT_USES_SEED 4U
/** Headroom should be reclaimed before the effect, and not carried through it. These are the
 * effects that libsox marks with SOX_EFF_GAIN, and those of Onda's own whose gain has no bound. */
#define ONDA_TRAIT_ENDS_HEADROOM 8U
/** The effect normalizes or reclaims headroom on request, as `gain` and `norm` do, so headroom that
 * ends at it is not lost by accident. */
#define ONDA_TRAIT_NORMALIZES 16U

/** Tells what kind of effect a built-in one is, whatever its arguments.
 * @param name The effect's name.
 * @return A combination of the ONDA_TRAIT_ flags, or 0 if there is no such effect. Later versions
 *     may add flags. */
ONDA_API unsigned onda_effect_traits(const char *name);

/** Reports the rate and channels that an effect's arguments imply, before it has any audio. For
 * example, `rate 16k` fixes the output's rate, `remix 1 2` fixes the output's channels, and the
 * voices of `synth` suggest the input's channels. Every member that is not implied is set to 0.
 * @param effect The effect.
 * @param in Receives what is implied about the input.
 * @param out Receives what is implied about the output. */
ONDA_API void onda_effect_stated_signals(const onda_effect *effect, onda_signal *in,
                                         onda_signal *out);

/** Reads a numeric parameter. If it is being ramped, the result is the value that it will reach.
 * @param effect The effect.
 * @param name The parameter's name, as the help gives it. In an effect with several stages,
 *     "decay2" is the second stage's decay, and "decay" is the first stage's.
 * @param value Receives the value, in the unit that the help gives.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if there is no numeric parameter of that name. */
ONDA_API onda_status onda_effect_get(const onda_effect *effect, const char *name, double *value,
                                     onda_error *error);

/** Sets a numeric parameter. While the effect is started, only a parameter that the help marks as
 * live can be set. Any thread may do that, and the value ramps to the new one over 10 ms or more.
 * @param effect The effect.
 * @param name The parameter's name, as for onda_effect_get, except that a name without a stage
 *     number sets every stage.
 * @param value Points to the new value. It is clamped to the parameter's range, rounded if the
 *     parameter is a whole number, and overwritten with the result.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if there is no numeric parameter of that name, or
 *     the value is NaN. ONDA_ERROR_STATE if the effect is started and the parameter is not live. */
ONDA_API onda_status onda_effect_set(onda_effect *effect, const char *name, double *value,
                                     onda_error *error);

/** Checks that a parameter is live, which means that it can be set while the effect runs.
 * @param effect The effect, which need not be started.
 * @param name The parameter's name, as for onda_effect_get.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK if the parameter is live. ONDA_ERROR_STATE if it is not. ONDA_ERROR_ARGUMENT if
 *     there is no numeric parameter of that name. */
ONDA_API onda_status onda_effect_check_live(const onda_effect *effect, const char *name,
                                            onda_error *error);

/** A cache of the filters that `rate` has designed, which later effects that are given the same
 * cache can reuse. Only one thread at a time may use it, and it must outlive those effects. */
typedef struct onda_cache onda_cache;

/** Creates an empty cache.
 * @param cache Receives the cache, or NULL on failure. Free it with onda_cache_free.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_cache_create(onda_cache **cache, onda_error *error);

/** Frees a cache. Free the effects and chains that were given it first.
 * @param cache The cache, or NULL to do nothing. */
ONDA_API void onda_cache_free(onda_cache *cache);

/** A flag that says that live parameters will be set. An effect that has any is then never idle,
 * and its output is taken to need dither. */
#define ONDA_KEEP_LIVE 1U

/** The options of onda_effect_start. Everything that they point to stays yours, and must remain
 * valid until the effect is stopped. */
typedef struct onda_effect_options {
    size_t size; /**< Set this to sizeof(onda_effect_options). */
    /** The input signal. Its rate and channels are required. A length of 0 means that the input is
     * empty, so use ONDA_UNKNOWN_LENGTH if you do not know it. */
    onda_signal in;
    double target_rate;   /**< The final output's rate, if known. A bare `rate` converts to it. */
    int target_precision; /**< The final output's bits, if known. `dither` works to them. */
    uint64_t seed;        /**< The seed of any noise. The same seed gives the same noise. */
    const char *temp_directory; /**< Where temporary files go: by default $TMPDIR, or else /tmp. */
    onda_log log;               /**< Receives the effect's warnings. */
    int target_channels;        /**< The channels that `avg` and a bare `channels` convert to. */
    /** What the effect reads when an argument names the file "-". An effect fails to start if it
     * needs this stream, or one of the next two, and that stream is NULL. */
    onda_stream *standard_input;
    /** What the effect writes when an argument names the file "-". */
    onda_stream *standard_output;
    onda_stream *report; /**< Where effects such as `stat` and `stats` print. */
    onda_cache *cache;   /**< A cache of filters, or NULL. */
    uint64_t flags;      /**< ONDA_KEEP_LIVE, or 0. */
    /** The factor by which an earlier `gain -h` has lowered the input, which `gain -r` undoes. It
     * is 0 if there was no such effect. */
    double headroom;
} onda_effect_options;

/** Prepares an effect for a stream of audio. If it is already started, it is stopped first.
 * @param effect The effect.
 * @param options The input signal and the effect's surroundings.
 * @param out Receives the signal that the effect will produce. It may be NULL.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the signal is invalid, or the effect's
 *     arguments do not suit it. ONDA_ERROR_IO if a file that the effect needs cannot be read or
 *     created. ONDA_ERROR_UNSUPPORTED if a library that it needs is missing. ONDA_ERROR_MEMORY if
 *     an allocation failed. After a failure the effect is stopped. */
ONDA_API onda_status onda_effect_start(onda_effect *effect, const onda_effect_options *options,
                                       onda_signal *out, onda_error *error);

/** Tells whether a started effect would pass its input on unchanged, so that you may skip it.
 * @param effect The effect.
 * @return True if the effect is started and changes nothing. */
ONDA_API bool onda_effect_is_idle(const onda_effect *effect);

/** Returns the maximum gain of a started effect, which is the headroom that `gain -h` makes for it.
 * @param effect The effect.
 * @return A ratio of amplitudes, or 0 if the effect cannot tell or is not started. */
ONDA_API double onda_effect_greatest_gain(const onda_effect *effect);

/** Tells whether an effect is a started `gain -h`. Such an effect needs a call of
 * onda_effect_set_headroom before it is given audio. A chain makes that call itself.
 * @param effect The effect.
 * @return True if the effect makes headroom for the effects after it. */
ONDA_API bool onda_effect_makes_headroom(const onda_effect *effect);

/** Sets the factor by which a started `gain -h` lowers the level. It does nothing to other effects.
 * @param effect The effect.
 * @param headroom The factor: 1 divided by the product of the later effects' maximum gains. A
 *     factor above 1 counts as 1, since making headroom never amplifies. */
ONDA_API void onda_effect_set_headroom(onda_effect *effect, double headroom);

/** Tells how much of the start of its input a started effect will discard. For `trim 60` that is
 * one minute. You may seek past some or all of it, and then call onda_effect_skip.
 * @param effect The effect.
 * @return The number of frames, or 0 if there are none or the effect is not started. */
ONDA_API int64_t onda_effect_discards(const onda_effect *effect);

/** Tells a started effect that you have skipped the start of its input. Call it before you give the
 * effect any audio.
 * @param effect The effect.
 * @param frames The number of frames skipped. It is capped at what onda_effect_discards returns. */
ONDA_API void onda_effect_skip(onda_effect *effect, int64_t frames);

/** The buffers and the results of one call of onda_effect_process or onda_effect_drain. You set the
 * first four members, and the call sets the rest. The buffers must not overlap. */
typedef struct onda_flow {
    const double *const *in; /**< The input: one pointer for each input channel. */
    size_t in_frames;        /**< The number of frames in `in`. */
    double *const *out;      /**< The buffers for the output: one for each output channel. */
    size_t out_frames;       /**< The capacity of each buffer of `out`, in frames. */
    size_t used;             /**< The number of input frames consumed. */
    size_t made;             /**< The number of output frames written. */
    bool ended; /**< True if the effect wants no more input, and should now be drained. */
} onda_flow;

/** Runs audio through a started effect. Given at least one frame of input and of output space, it
 * always makes progress: it consumes frames, writes frames, or sets `ended`. Pass any input that
 * it did not consume to the next call.
 * @param effect The effect.
 * @param flow Holds your buffers, and receives the results.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the effect is not started. ONDA_ERROR_IO if its
 *     temporary file or its report cannot be written. */
ONDA_API onda_status onda_effect_process(onda_effect *effect, onda_flow *flow, onda_error *error);

/** Writes the output that remains after the last input, such as an echo's tail. Call it until it
 * sets `made` to 0. An effect that prints a report does so in that last call.
 * @param effect The effect.
 * @param flow Holds your output buffers, and receives the results. Its input is ignored.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the effect is not started. ONDA_ERROR_IO if its
 *     temporary file or its report fails. ONDA_ERROR_ARGUMENT if the length of the audio turns out
 *     not to suit the effect's arguments. */
ONDA_API onda_status onda_effect_drain(onda_effect *effect, onda_flow *flow, onda_error *error);

/** Makes an effect such as `stats` print its report now, on the audio so far. It does nothing if
 * the effect has no report, or has already printed it.
 * @param effect The effect.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the effect is not started. ONDA_ERROR_IO if the
 *     report cannot be written. */
ONDA_API onda_status onda_effect_conclude(onda_effect *effect, onda_error *error);

/** Stops an effect, and frees what onda_effect_start allocated. The effect keeps its arguments, and
 * can be started again.
 * @param effect The effect. If it is NULL or not started, nothing happens. */
ONDA_API void onda_effect_stop(onda_effect *effect);

#endif
