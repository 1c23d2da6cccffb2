/* An effect describes its parameters once, in a table. Parsing (parameters.c), help (help.c) and
 * getting and setting (live.c) all work from that. */
#ifndef ONDA_EFFECT_CORE_PARAMETERS_H
#define ONDA_EFFECT_CORE_PARAMETERS_H

#include "base/position.h"
#include "base/text.h"

#include <onda/effect.h>

#include <stdatomic.h>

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

static inline bool onda_is_numeric(const onda_parameter *parameter)
{
    return parameter->kind < ONDA_CHOICE;
}

/* The settings that an effect has with so many stages. */
size_t onda_setting_count(const onda_effect *effect, size_t stages);
const onda_parameter *onda_parameter_of(const onda_effect *effect, size_t setting);

/* Makes the settings from the words, and returns in *used how many it took. */
onda_status onda_parameters_parse(onda_effect *effect, int argc, const char *const *argv, int *used,
                                  onda_error *error);

/* For an effect that parses itself: sets one parameter from a word, which is NULL if missing. */
onda_status onda_parameter_take(onda_effect *effect, size_t index, size_t stage, const char *word,
                                onda_error *error);

/* Read a whole word in frames of the effect's input; before it has started, they only check it. */
onda_status onda_read_duration(const onda_effect *effect, const char *word, int64_t *frames,
                               onda_error *error);
onda_status onda_read_position(const onda_effect *effect, const char *word, char default_anchor,
                               onda_position *position, onda_error *error);

/* Finds a position in the input, whose very end is its length. If that is needed and not known, it
 * sets needs_scan and returns false. */
bool onda_locate(onda_effect *effect, onda_position position, int64_t previous, int64_t *frame);

/* The error for a word too many. */
onda_status onda_fail_extra_argument(const onda_effect *effect, const char *word,
                                     onda_error *error);

/* Adds what a parameter may be, such as "a number from 0 to 1". */
void onda_describe_values(onda_text *text, const onda_parameter *parameter);

#endif
