/* An effect describes its parameters once, in a table. Parsing (parameters.c), help (help.c) and
 * getting and setting (live.c) all work from that table. */
#ifndef ONDA_EFFECT_CORE_PARAMETER_TABLE_H
#define ONDA_EFFECT_CORE_PARAMETER_TABLE_H

#include <stdbool.h>

typedef enum onda_parameter_kind {
    ONDA_NUMBER,
    ONDA_WHOLE_NUMBER,
    ONDA_FREQUENCY, /* As onda_scan_frequency reads it. */
    ONDA_CHOICE,    /* One of `choices`, or a unique prefix. Its value counts from 1. */
    ONDA_SWITCH,    /* One of `letters`, as in -a, or `long_option`. Its value counts from 1. */
    ONDA_TEXT,      /* This kind and the next two are stored as text. */
    ONDA_DURATION,
    ONDA_POSITION,
} onda_parameter_kind;

typedef struct onda_parameter {
    const char *name;
    onda_parameter_kind kind;
    /* The option letters that set the parameter. With no letters and no long option, it is
     * positional. */
    const char *letters;
    const char *const *choices;
    const char *long_option; /* A whole word, such as "-rms". */
    const char *alias;       /* Another name to get and set it by. */
    const char *unit;
    double min;
    double max;
    double default_value; /* The value if none is given. One outside the range means "none". */
    /* The maximum change per second while ramping, or 0 to ramp any change in 10 ms. */
    double max_slew;
    bool required;
    /* Giving two different `letters` is an error. Otherwise the last one counts. */
    bool is_exclusive;
    bool live;       /* The parameter can change while the effect runs. */
    bool joins_next; /* The next parameter may follow in the same word, as in "10dB". */
    bool is_suffix;  /* The parameter can only be joined to the previous one. */
    bool may_skip;   /* An argument of another kind is passed on to the next parameter. */
    /* The parameter repeats for each stage. Staged parameters come last in the table. */
    bool staged;
    const char *help;
} onda_parameter;

static inline bool onda_is_numeric(const onda_parameter *parameter)
{
    return parameter->kind < ONDA_CHOICE;
}

#endif
