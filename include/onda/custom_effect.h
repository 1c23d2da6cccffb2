/** @file
 * Defining an effect of your own. As for a built-in effect, the library parses and checks its
 * arguments, ramps its live parameters, and can run it in a chain. examples/skeleton_effect.c is a
 * template, and docs/writing-effects.md explains it. */
#ifndef ONDA_CUSTOM_EFFECT_H
#define ONDA_CUSTOM_EFFECT_H

#include <onda/chain.h>

#define ONDA_PARAMETER_REQUIRED 1U /**< It must be given. Such parameters come first. */
#define ONDA_PARAMETER_WHOLE 2U    /**< It must be a whole number. */
#define ONDA_PARAMETER_LIVE 4U     /**< It may be set while the effect runs. */

/** A numeric parameter, which the user gives as a positional argument. */
typedef struct onda_custom_parameter {
    const char *name; /**< The name for messages, onda_effect_get and onda_effect_set. */
    const char *unit; /**< The unit, such as "Hz". It may be NULL. */
    double least;     /**< The minimum value. */
    double greatest;  /**< The maximum value. */
    double fallback;  /**< The default value, for when the argument is left out. */
    uint64_t flags;   /**< A combination of the ONDA_PARAMETER_ flags. */
} onda_custom_parameter;

/** What the `start` callback learns about its input, and declares about its output. Only the
 * library makes one; later versions may add members. */
typedef struct onda_effect_plan {
    onda_signal in; /**< The input signal. Do not change it. */
    /** The output signal, which `start` may change as far as the definition's `changes` allows. It
     * begins as a copy of `in`, except that ONDA_CHANGES_PRECISION raises the precision to one
     * that needs dither, ONDA_CHANGES_LENGTH makes a finite length unknown, and
     * ONDA_CHANGES_CHANNELS clears the layout. */
    onda_signal out;
    double greatest_gain; /**< The result for onda_effect_greatest_gain. It begins as 0. */
    /** The frames of silence that the library feeds to the effect after the input, as for the decay
     * of an echo. They lengthen the output, so they need ONDA_CHANGES_LENGTH. */
    int64_t tail;
    int64_t latency; /**< The effect's delay in frames, which the library compensates for. */
    bool idle;       /**< Set this if the effect would pass its input on unchanged. */
} onda_effect_plan;

/** The definition of an effect. Only `size`, `name` and `process` are required. The library copies
 * the struct, but whatever it points to must outlive the effect.
 *
 * A callback that fails writes a message into `error`, which is never NULL, and returns a status
 * other than ONDA_OK. */
typedef struct onda_custom_effect {
    size_t size;                             /**< Set this to sizeof(onda_custom_effect). */
    const char *name;                        /**< The name that selects the effect. */
    const onda_custom_parameter *parameters; /**< The parameters, in the order of the arguments. */
    size_t parameter_count;                  /**< The number of parameters, at most 1000. */
    unsigned changes;  /**< The ONDA_CHANGES_ flags for all that it may change. */
    bool takes_words;  /**< More arguments may follow; see onda_effect_word. */
    size_t state_size; /**< The size in bytes of onda_effect_state's memory. */
    void *user;        /**< The pointer that onda_effect_user returns. */

    /** Called once, when the effect is created. The arguments are parsed and the state is
     * zeroed. */
    onda_status (*options)(onda_effect *effect, onda_error *error);
    /** Called before each stream, to check the input, allocate, and describe the output in
     * `plan`. */
    onda_status (*start)(onda_effect *effect, onda_effect_plan *plan, onda_error *error);
    /** Called after `start`, and before each frame while a live parameter ramps to a new value. It
     * is the place to compute coefficients from the parameters. */
    void (*update)(onda_effect *effect);
    /** Processes audio, as onda_effect_process describes. The results in `flow` begin as zero, and
     * there is at least one frame of input and of output space. NaN and denormal samples are read
     * as 0. */
    onda_status (*process)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /** Writes the remaining output, as onda_effect_drain describes. The results in `flow` begin as
     * zero, and there is at least one frame of output space. */
    onda_status (*drain)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /** Frees what `start` allocated. It is also called if `start` failed. */
    void (*stop)(onda_effect *effect);
    /** Frees what `options` allocated. It is also called if `options` failed. */
    void (*release)(onda_effect *effect);
} onda_custom_effect;

/** Creates an effect from your definition. All the functions of effect.h accept the result.
 * @param effect Receives the effect, or NULL on failure. Free it with onda_effect_free.
 * @param definition The definition.
 * @param argc The number of arguments.
 * @param argv The arguments that would follow the name on the command line. They are copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if an argument is wrong, or the definition lacks
 *     a name, `process`, or a parameter's name or range. ONDA_ERROR_MEMORY if an allocation failed.
 *     A failure of the `options` callback is passed on. */
ONDA_API onda_status onda_effect_create_custom(onda_effect **effect,
                                               const onda_custom_effect *definition, int argc,
                                               const char *const *argv, onda_error *error);

/** Makes an effect available by name to later calls of onda_chain_add_effects on this chain. It
 * takes precedence over a built-in effect of the same name.
 * @param chain The chain.
 * @param definition The definition. Whatever it points to must outlive the chain.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the definition is incomplete. ONDA_ERROR_STATE
 *     if the chain no longer accepts effects. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_chain_register_effect(onda_chain *chain,
                                                const onda_custom_effect *definition,
                                                onda_error *error);

/** Returns an effect's private state, for use in its callbacks.
 * @param effect The effect that the callback was given.
 * @return `state_size` bytes, which the library zeroes when it creates the effect, and later
 *     frees. */
ONDA_API void *onda_effect_state(const onda_effect *effect);

/** Returns the `user` pointer of an effect's definition.
 * @param effect The effect that the callback was given.
 * @return The pointer, or NULL for a built-in effect. */
ONDA_API void *onda_effect_user(const onda_effect *effect);

/** Returns the value of a parameter for the current frame, for use in the effect's callbacks.
 * @param effect The effect that the callback was given.
 * @param index The parameter's index in the definition's `parameters`.
 * @return The value, or NaN if `index` is out of range. */
ONDA_API double onda_effect_value(const onda_effect *effect, size_t index);

/** Returns one of the arguments that follow the parameters of an effect with `takes_words`.
 * @param effect The effect that the callback was given.
 * @param index The position among those arguments, counting from 0.
 * @return The argument, which is valid until the effect is freed, or NULL past the last one. */
ONDA_API const char *onda_effect_word(const onda_effect *effect, size_t index);

#endif
