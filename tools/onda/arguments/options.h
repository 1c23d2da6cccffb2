/* Taking the options from the command line. */
#ifndef ONDA_TOOL_ARGUMENTS_OPTIONS_H
#define ONDA_TOOL_ARGUMENTS_OPTIONS_H

#include "arguments/arguments.h"

/* Takes the option at argv[*at], with any value, for the file that comes next. */
int take_option(arguments *parsed, int argc, char **argv, int *at);

#endif
