/* Parsing SoX's command line:
 * [options] [[file options] input]... [file options] output [effect...] */
#ifndef ONDA_TOOL_ARGUMENTS_PARSER_H
#define ONDA_TOOL_ARGUMENTS_PARSER_H

#include "arguments/arguments.h"

/* Parses SOX_OPTS, and then the arguments after the program's name. Returns an exit status. Call
 * free_arguments afterwards, even on failure. */
int parse_arguments(arguments *args, int argc, char **argv);

#endif
