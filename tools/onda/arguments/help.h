/* The help, from the tables of options, effects and file types. It goes to standard output. */
#ifndef ONDA_TOOL_ARGUMENTS_HELP_H
#define ONDA_TOOL_ARGUMENTS_HELP_H

#include "arguments/option_table.h"
#include "common/console.h"

void put_examples(const console *to);
void put_help(const console *to);

/* `name` may be "all". These return an exit status. */
int put_effect_help(const console *to, const char *name);
int put_format_help(const console *to, const char *name);

/* For a shell, a line each: the options for "-"; else the words that may follow `previous`. */
void put_completions(const char *previous);

typedef struct choice_list {
    char text[256];
} choice_list;

choice_list list_choices(const option *o);

#endif
