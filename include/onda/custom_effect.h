/* An application's own effect. It gets what the built-in ones have: parsing and checking of its
 * arguments, live parameters that glide, and a place in a chain. examples/skeleton_effect.c is one
 * to copy, and docs/writing-effects.md explains it. */
#ifndef ONDA_CUSTOM_EFFECT_H
#define ONDA_CUSTOM_EFFECT_H

#include <onda/chain.h>

#define ONDA_PARAMETER_REQUIRED 1U /* It must be given. Only the first ones can be. */
#define ONDA_PARAMETER_WHOLE 2U    /* It is a whole number. */
#define ONDA_PARAMETER_LIVE 4U     /* The effect follows changes while it runs. */

/* A number that is given by its place among the arguments. */
typedef struct onda_custom_parameter {
    const char *name;
    const char *unit; /* May be NULL. */
    double least;
    double greatest;
    double fallback; /* When it is not given. */
    uint64_t flags;
} onda_custom_parameter;

/* What `start` is told and may change. Only the library makes one; later versions may add members.
 */
typedef struct onda_effect_plan {
    onda_signal in;
    /* At first `in`; but by `changes`, of a precision that needs dither and of unknown length. */
    onda_signal out;
    double greatest_gain; /* As onda_effect_greatest_gain; at first 0. */
    int64_t tail;         /* Frames of silence to be given after the input, which lengthen it. */
    int64_t latency;      /* Frames by which its output is late, and that are to be cut off. */
    bool idle;            /* It would change nothing. */
} onda_effect_plan;

/* A routine that fails fills in `error`, which is never NULL, and returns its status. Only `name`
 * and `process` are required. The struct is copied, but what it points to must outlast the effect.
 */
typedef struct onda_custom_effect {
    size_t size;
    const char *name;
    const onda_custom_parameter *parameters;
    size_t parameter_count;
    unsigned changes; /* ONDA_CHANGES_..., for all that it may change. */
    bool takes_words; /* Arguments may follow the parameters; see onda_effect_word. */
    size_t state_size;
    void *user;

    /* Called once, when the effect is made and its state is zeroed. */
    onda_status (*options)(onda_effect *effect, onda_error *error);
    onda_status (*start)(onda_effect *effect, onda_effect_plan *plan, onda_error *error);
    /* Called after `start`, and before each frame while a live parameter glides to a new value. */
    void (*update)(onda_effect *effect);
    /* As onda_effect_process and onda_effect_drain, with the results zeroed, some room, and for
     * `process` some input. A sample that is not a number arrives as 0, and denormals are 0. */
    onda_status (*process)(onda_effect *effect, onda_flow *flow, onda_error *error);
    onda_status (*drain)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /* `stop` undoes `start`, and `release` undoes `options`, also where those failed. */
    void (*stop)(onda_effect *effect);
    void (*release)(onda_effect *effect);
} onda_custom_effect;

/* As onda_effect_create. Errors: ARGUMENT, also for a definition that is not sound; MEMORY. */
ONDA_API onda_status onda_effect_create_custom(onda_effect **effect,
                                               const onda_custom_effect *definition, int argc,
                                               const char *const *argv, onda_error *error);

/* Makes its name known to later calls of onda_chain_add_effects, before any built-in effect's.
 * Errors: ARGUMENT, STATE, MEMORY. */
ONDA_API onda_status onda_chain_register_effect(onda_chain *chain,
                                                const onda_custom_effect *definition,
                                                onda_error *error);

/* For the routines above. The value is that of the parameter at `index` for the present frame. The
 * words are the arguments after the parameters, and then NULL. */
ONDA_API void *onda_effect_state(const onda_effect *effect);
ONDA_API void *onda_effect_user(const onda_effect *effect);
ONDA_API double onda_effect_value(const onda_effect *effect, size_t index);
ONDA_API const char *onda_effect_word(const onda_effect *effect, size_t index);

#endif
