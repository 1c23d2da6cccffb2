/* What an effect is made of. To add one, write its handler in a file of its own and name it in
 * list.c. */
#ifndef ONDA_EFFECT_HANDLER_H
#define ONDA_EFFECT_HANDLER_H

#include "base/size.h"
#include "dsp/kernels.h"

#include <onda/effect.h>

#include <stdatomic.h>

#define ONDA_MAX_PARAMETERS 16

/* The precision of samples that arithmetic has left between the steps of any integer. */
#define ONDA_FULL_PRECISION 54

typedef enum onda_parameter_kind {
    ONDA_NUMBER,
    ONDA_WHOLE_NUMBER,
    ONDA_FREQUENCY, /* A number, with "k" for thousands. */
    ONDA_CHOICE,    /* One of `choices`, or the start of one. Its value counts from 1. */
    ONDA_SWITCH,    /* One of `letters`, as in -a. Its value counts from 1. */
} onda_parameter_kind;

/* Parsing, help, get and set all work from this. */
typedef struct onda_parameter {
    const char *name;
    onda_parameter_kind kind;
    const char *letters; /* The option that gives it; NULL if its place among the words does. */
    const char *const *choices;
    const char *unit;
    double least;
    double greatest;
    double fallback; /* When it is not given. Outside the range, it stands for "none". */
    bool required;
    bool live;       /* The effect follows changes while it runs. */
    bool joins_next; /* The next parameter may follow in the same word, as in "10dB". */
    const char *help;
} onda_parameter;

/* Only `start` and `process` are required. */
typedef struct onda_effect_handler {
    const char *name;
    const char *summary;
    const onda_parameter *parameters;
    size_t parameter_count;
    const char *more_words;      /* The usage of any words after the parameters. */
    const char *missing_letters; /* Options that SoX has and this does not yet. */
    bool follows_when_idle;      /* A live parameter can wake it, so `process` is always called. */
    size_t state_size;           /* The state is zeroed when the effect is made. */

    /* Checks the parameters together, and reads `words`. */
    onda_status (*options)(onda_effect *effect, onda_error *error);
    /* Sets up for `in`, and changes what it must of `out` and the members after it. */
    onda_status (*start)(onda_effect *effect, onda_error *error);
    /* After a start that set needs_scan, all the input passes through `scan`. Then in.frames is its
     * true length, `scanned` is called, and the same input comes to `process`. */
    void (*scan)(onda_effect *effect, const double *const *in, size_t frames);
    onda_status (*scanned)(onda_effect *effect, onda_error *error);
    /* The first `frames` of those it `discards` will not be given to it. */
    void (*skip)(onda_effect *effect, int64_t frames);
    /* Both get a flow with its results zeroed, and with some room; `process` also some input. */
    onda_status (*process)(onda_effect *effect, onda_flow *flow, onda_error *error);
    onda_status (*drain)(onda_effect *effect, onda_flow *flow, onda_error *error);
    /* `stop` undoes `start`, and `free` undoes `options`, also where those failed. */
    void (*stop)(onda_effect *effect);
    void (*free)(onda_effect *effect);
} onda_effect_handler;

#define ONDA_PARAMETERS(table) .parameters = (table), .parameter_count = ONDA_COUNT(table)

struct onda_effect {
    const onda_effect_handler *handler;
    void *state;
    _Atomic double values[ONDA_MAX_PARAMETERS];
    char **words;
    size_t word_count;

    /* Given to `start`. */
    onda_effect_options options;
    const onda_kernels *kernels; /* For doubles. */
    onda_signal in;

    /* Set by `start`. */
    onda_signal out;  /* At first the same as `in`. */
    bool idle;        /* It would change nothing. Its other routines are then not called. */
    bool needs_scan;  /* Cleared once the scan is over. */
    int64_t discards; /* Frames at the start that it has no use for. */

    /* Not the handler's. */
    atomic_bool started;
    bool ended;
    int64_t frames_scanned;
    struct onda_spill *spill;
};

/* The present value of the parameter at `index` in the handler's table. */
static inline double onda_value(const onda_effect *effect, size_t index)
{
    return atomic_load_explicit(&effect->values[index], memory_order_relaxed);
}

/* For an effect that gives a frame for each that it takes: settles the counts and returns them. */
static inline size_t onda_flow_evenly(onda_flow *flow)
{
    flow->used = flow->made = onda_min(flow->in_frames, flow->out_frames);
    return flow->made;
}

/* Copies up to `frames` more from the input to the output, and returns how many. */
size_t onda_flow_copy(onda_flow *flow, int channels, int64_t frames);

/* For a caller that can give the input twice, which saves the temporary file. */
void onda_effect_scan(onda_effect *effect, const double *const *in, size_t frames);
onda_status onda_effect_end_scan(onda_effect *effect, onda_error *error);

/* NULL for an unknown name. */
const onda_effect_handler *onda_effect_find(const char *name);

/* Sets the values from the words, and returns in *used how many it took. */
onda_status onda_parameters_parse(onda_effect *effect, int argc, const char *const *argv, int *used,
                                  onda_error *error);

#endif
