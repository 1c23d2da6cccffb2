/* The facts of files, laid out as soxi has them, because scripts parse that. */
#ifndef ONDA_TOOL_INFO_INFO_H
#define ONDA_TOOL_INFO_INFO_H

#include "common/console.h"

/* `role` is "Input File" or "Output File". */
void put_facts(FILE *out, const char *role, const onda_file_info *info);

/* Runs as soxi on the words after the program's name, and returns the exit status. */
int run_soxi(console *to, int argc, char **argv);

#endif
