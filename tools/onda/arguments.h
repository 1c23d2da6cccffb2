/* SoX's command line: [options] [[file options] input]... [file options] output [effect...] */
#ifndef ONDA_TOOL_ARGUMENTS_H
#define ONDA_TOOL_ARGUMENTS_H

#include "comments.h"

typedef struct file_arguments {
    const char *path;
    const char *type;
    double rate;
    int channels;
    onda_encoding encoding;
    double volume;      /* NaN if not given. */
    double compression; /* NaN if not given. */
    bool ignore_length;
    bool has_comments;
    const char *last_option; /* NULL if it has none. */
} file_arguments;

typedef struct arguments {
    console *console;
    file_arguments *files; /* For free(). The last is the output. */
    int file_count;
    comments comments; /* Its tags are for onda_tags_free(). */
    char **effects;
    int effect_words;
    bool no_dither;
    bool repeatable;
    bool answered; /* It asked only for help or the version, and has had it. */
} arguments;

/* Reads SOX_OPTS, then the words after the program's name. Returns an exit status. */
int parse_arguments(arguments *parsed, int argc, char **argv);

/* Ends the next file's options with its name. */
void add_file(arguments *parsed, const char *path);

/* In options.c. */
void put_help(const console *to);
/* Takes the option at argv[*at], with any value, for the file that comes next. */
int take_option(arguments *parsed, int argc, char **argv, int *at);

#endif
