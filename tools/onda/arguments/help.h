/* Prints help to standard output, from the tables of options, effects and file types. */
#ifndef ONDA_TOOL_ARGUMENTS_HELP_H
#define ONDA_TOOL_ARGUMENTS_HELP_H

#include "arguments/option_table.h"
#include "common/console.h"

void print_examples(const log_context *logger);
/* The first lines of the help. Wrappers of SoX expect them after a malformed command line. */
void print_usage(const log_context *logger);
void print_help(const log_context *logger);

/* These print the help for one effect or file type, or for "all". They return an exit status. */
int print_effect_help(const log_context *logger, const char *name);
int print_format_help(const log_context *logger, const char *name);

/* Prints shell completions, one on each line: the options if `previous` is "-", and otherwise the
 * words that may follow `previous`. */
void print_completions(const char *previous);

typedef struct choice_list {
    char text[256];
} choice_list;

/* Formats the values that an option accepts, as "a, b or c". */
choice_list list_choices(const option *o);

#endif
