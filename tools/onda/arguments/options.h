/* Parses one option of the command line, and applies it. */
#ifndef ONDA_TOOL_ARGUMENTS_OPTIONS_H
#define ONDA_TOOL_ARGUMENTS_OPTIONS_H

#include "arguments/arguments.h"

/* Parses the option at argv[*at] and any value that it takes, and advances *at past them. A file
 * option applies to the next file. Returns an exit status. */
int parse_option(arguments *args, int argc, char **argv, int *at);

#endif
