/* The options: one table, from which they are parsed, explained and completed. */
#ifndef ONDA_TOOL_ARGUMENTS_OPTION_TABLE_H
#define ONDA_TOOL_ARGUMENTS_OPTION_TABLE_H

#include <stddef.h>

/* Options with no letter get a code from here on. */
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
    HELP_EFFECT,
    HELP_FORMAT,
    IGNORE_LENGTH,
    INPUT_BUFFER,
    LIST_DEVICES,
    MAGIC,
    MULTI_THREADED,
    NO_CLOBBER,
    NO_GLOB,
    NORM,
    PLAY_RATE_ARG,
    PLOT,
    REPLAY_GAIN,
    REPORT,
    SHARD,
    SINGLE_THREADED,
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
    const char *value;     /* What it takes, if anything; in brackets if that may be left out. */
    const char *help;      /* NULL to leave it out of the help. */
    const choice *choices; /* If its value is one of these; then a zeroed one. */
} option;

/* Counting from 0, and then NULL. */
const option *option_at(size_t index);
const char *option_name(size_t index);

#endif
