/* SoX's command line: [options] [[file options] input]... [file options] output [effect...] */
#ifndef ONDA_TOOL_ARGUMENTS_ARGUMENTS_H
#define ONDA_TOOL_ARGUMENTS_ARGUMENTS_H

#include "arguments/comments.h"
#include "arguments/keymap.h"
#include "arguments/script.h"

typedef struct file_arguments {
    const char *path;
    const char *type;
    double rate;
    int channels;
    onda_encoding encoding;
    double volume;      /* NaN if not given. */
    double compression; /* NaN if not given. */
    bool ignore_length;
    bool no_glob;
    bool has_comments;
    const char *last_option; /* NULL if it has none. */
} file_arguments;

/* The values that a file has before any option is given for it. */
extern const file_arguments no_options;

typedef enum combining {
    COMBINE_CONCATENATE = 1,
    COMBINE_SEQUENCE,
    COMBINE_MIX,
    COMBINE_MIX_POWER,
    COMBINE_MERGE,
    COMBINE_MULTIPLY
} combining;

typedef enum replay_gain {
    REPLAY_OFF = 1,
    REPLAY_TRACK,
    REPLAY_ALBUM
} replay_gain;

typedef enum plotter {
    PLOT_OFF = 1,
    PLOT_GNUPLOT,
    PLOT_OCTAVE
} plotter;

typedef enum answer {
    UNSAID,
    NO,
    YES
} answer;

typedef struct batch_arguments {
    bool is_on;
    int jobs; /* 0 for one on each core. */
    int shard;
    int shard_count; /* 0 for no shards. */
    const char *report;
    const char *last_option; /* NULL if there is none but --batch. */
} batch_arguments;

/* A member of an enum type is 0 if its option is not given. */
typedef struct arguments {
    console *console;
    file_arguments *files; /* The last is the output. */
    int file_count;
    words paths; /* Those of the inputs, and the words of SOX_OPTS. */
    comments comments;
    script script;
    keymap keymap;
    batch_arguments batch;
    const char *effects_file;
    const char *temp_directory;
    const char *play_rate_option;
    combining combining;
    replay_gain replay_gain;
    plotter plotter;
    answer shows_progress;
    uint64_t flags; /* Of the chain. */
    double peak_db;
    size_t buffer_bytes;
    size_t input_buffer_bytes;
    bool no_clobber;
    bool no_dither;
    bool repeatable;
    bool plays;    /* The output is a device. */
    bool records;  /* An input is one. */
    bool answered; /* It asked only for help or the version, and has had it. */
} arguments;

void free_arguments(arguments *parsed);

/* Ends the next file's options with its name. */
void add_file(arguments *parsed, const char *path);

static inline const file_arguments *output_of(const arguments *parsed)
{
    return &parsed->files[parsed->file_count - 1];
}

#endif
