/* --batch, which runs the same job on every file of a folder, list or manifest, on all cores. */
#ifndef ONDA_TOOL_BATCH_BATCH_H
#define ONDA_TOOL_BATCH_BATCH_H

#include "arguments/arguments.h"

/* Converts the files and prints a summary. Returns an exit status. */
int run_batch(const arguments *args);

#endif
