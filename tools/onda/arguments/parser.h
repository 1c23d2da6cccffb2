/* Parsing SoX's command line:
 * [options] [[file options] input]... [file options] output [effect...] */
#ifndef ONDA_TOOL_ARGUMENTS_PARSER_H
#define ONDA_TOOL_ARGUMENTS_PARSER_H

#include "arguments/arguments.h"

/* Reads SOX_OPTS, then the words after the program's name. Returns an exit status. */
int parse_arguments(arguments *parsed, int argc, char **argv);

#endif
