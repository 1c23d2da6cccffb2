/* The table of options, which drives parsing, the help and shell completion. */
#ifndef ONDA_TOOL_ARGUMENTS_OPTION_TABLE_H
#define ONDA_TOOL_ARGUMENTS_OPTION_TABLE_H

#include <stddef.h>

/* An option's code is its letter. Options with no letter take their codes from this list. */
enum {
    FIRST_CODE = 256,
    ADD_COMMENT = FIRST_CODE,
    BATCH,
    BUFFER,
    CLOBBER,
    COMBINE,
    COMMENT,
    COMMENT_FILE,
    COMPLETE,
    DFT_MIN,
    EFFECTS_FILE,
    ENDIAN,
    EXCLUDE,
    HELP_EFFECT,
    HELP_FORMAT,
    IGNORE_LENGTH,
    TRACK,
    INCLUDE,
    INPUT_BUFFER,
    LIST_DEVICES,
    MAGIC,
    MANIFEST,
    MULTI_THREADED,
    NO_CLOBBER,
    NO_GLOB,
    NORM,
    PLAY_RATE_ARG,
    PLOT,
    REPLAY_GAIN,
    REPORT,
    ROOT,
    SHARD,
    SINGLE_THREADED,
    SPLIT,
    STRICT,
    TEMP,
    VERSION,
};

typedef enum option_group {
    GLOBAL,
    FOR_BATCH,
    FOR_FILE
} option_group;

typedef struct choice {
    const char *name;
    int value;
} choice;

typedef struct option {
    int code;
    option_group group;
    const char *name;
    const char *value;     /* The value's name, in brackets if optional; NULL if none. */
    const char *help;      /* NULL hides the option from the help. */
    const choice *choices; /* The allowed values, ending in a zeroed one; or NULL. */
} option;

/* These return the option at `index` and its long name, or NULL past the end of the table. */
const option *option_at(size_t index);
const char *option_name(size_t index);

#endif
