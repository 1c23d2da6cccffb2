/* Prints information about files, in exactly soxi's layout, because scripts parse it. */
#ifndef ONDA_TOOL_INFO_INFO_H
#define ONDA_TOOL_INFO_INFO_H

#include "common/console.h"

/* Prints the full description of a file. `role` is "Input File" or "Output File". */
void print_file_info(FILE *out, const char *role, const onda_file_info *info);

/* Runs as soxi with the arguments after the program's name. Returns an exit status. */
int run_soxi(log_context *logger, int argc, char **argv);

#endif
