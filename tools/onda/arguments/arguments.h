/* The parsed command line, which parser.h fills in and the rest of the command reads. */
#ifndef ONDA_TOOL_ARGUMENTS_ARGUMENTS_H
#define ONDA_TOOL_ARGUMENTS_ARGUMENTS_H

#include "arguments/comments.h"
#include "arguments/keymap.h"
#include "arguments/script.h"

/* One input or the output, with the options that came before its name. */
typedef struct file_arguments {
    const char *path;
    const char *type;
    double rate;
    int channels;
    onda_encoding encoding;
    double volume;      /* NaN if not given. */
    double compression; /* NaN if not given. */
    int track;          /* 0 if not given. */
    bool ignore_length;
    bool no_glob;
    bool has_comments;
    const char *last_option; /* The last option given for the file, or NULL. */
} file_arguments;

/* The values that a file has before any option is given for it. */
extern const file_arguments no_options;

/* The methods from COMBINE_MIX on read all the inputs at the same time. */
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

/* The state of an option that can be turned on, turned off, or left to its default. */
typedef enum tristate {
    UNSET,
    NO,
    YES
} tristate;

typedef struct batch_arguments {
    bool enabled;
    int jobs;        /* The number of files to convert at once, or 0 for one on each core. */
    int shard;       /* The shard that this process converts, counting from 1. */
    int shard_count; /* 0 if the batch is not divided into shards. */
    const char *report;
    bool has_manifest; /* The input is a manifest. */
    const char *root;
    string_list includes;
    string_list excludes;
    const char *last_option; /* The last batch option other than --batch, or NULL. */
} batch_arguments;

/* A member of an enum type is 0 if its option is not given. */
typedef struct arguments {
    log_context *logger;
    file_arguments *files; /* The inputs, and then the output. */
    int file_count;
    string_list paths; /* Owns the inputs' paths, and the words of SOX_OPTS. */
    comments comments;
    script script;
    keymap keymap;
    batch_arguments batch;
    const char *split; /* The path of a cue sheet, "cues" for the input's own, or NULL. */
    const char *effects_file;
    const char *temp_directory;
    const char *play_rate_option;
    combining combining;
    replay_gain replay_gain;
    plotter plotter;
    tristate shows_progress;
    uint64_t flags; /* The flags for onda_chain_options. */
    double peak_db;
    size_t buffer_bytes;
    size_t input_buffer_bytes;
    bool no_clobber;
    bool no_dither;
    bool repeatable;
    bool is_strict;    /* A damaged input is an error. */
    bool plays;        /* The output is a device. */
    bool records;      /* At least one input is a device. */
    bool is_help_only; /* Help or the version was printed, so there is no job to run. */
} arguments;

void free_arguments(arguments *args);

/* Appends a file, which takes the file options given since the previous one. */
void add_file(arguments *args, const char *path);

static inline const file_arguments *output_of(const arguments *args)
{
    return &args->files[args->file_count - 1];
}

/* Tells whether a batch has -n as its output, and so only measures its inputs. */
bool only_measures(const arguments *args);

#endif
