/* An effect describes its parameters once, in a table. Parsing (parameters.c), help (help.c) and
 * getting and setting (live.c) all work from that table. */
#ifndef ONDA_EFFECT_CORE_PARAMETER_TABLE_H
#define ONDA_EFFECT_CORE_PARAMETER_TABLE_H

#include <stdbool.h>

typedef enum onda_parameter_kind {
    ONDA_NUMBER,
    ONDA_WHOLE_NUMBER,
    ONDA_FREQUENCY, /* As onda_scan_frequency reads it. */
    ONDA_CHOICE,    /* One of `choices`, or the start of one. Its value counts from 1. */
    ONDA_SWITCH,    /* One of `letters`, as in -a, or `long_option`. Its value counts from 1. */
    ONDA_TEXT,      /* This and the next two are kept as words. */
    ONDA_DURATION,
    ONDA_POSITION,
} onda_parameter_kind;

typedef struct onda_parameter {
    const char *name;
    onda_parameter_kind kind;
    /* The options that give it. With neither, its place among the words does. */
    const char *letters;
    const char *const *choices;
    const char *long_option; /* A whole word, such as "-rms". */
    const char *alias;       /* Another name to get and set it by. */
    const char *unit;
    double min;
    double max;
    double default_value; /* When it is not given. Outside the range, it stands for "none". */
    double max_slew;      /* The most that it glides in a second; 0 if 10 ms do for any change. */
    bool required;
    bool is_exclusive; /* Two of its `letters` are refused; otherwise the last counts. */
    bool live;         /* The effect follows changes while it runs. */
    bool joins_next;   /* The next parameter may follow in the same word, as in "10dB". */
    bool is_suffix;    /* It comes only in that way. */
    bool may_skip;     /* A word of another kind goes to the next parameter. */
    bool staged;       /* It and those after it, all staged, are given again for each stage. */
    const char *help;
} onda_parameter;

static inline bool onda_is_numeric(const onda_parameter *parameter)
{
    return parameter->kind < ONDA_CHOICE;
}

#endif
