/* --batch: the same job for every file of a tree or a list, on all cores. */
#ifndef ONDA_TOOL_BATCH_BATCH_H
#define ONDA_TOOL_BATCH_BATCH_H

#include "arguments/arguments.h"

/* Returns an exit status. */
int run_batch(const arguments *given);

#endif
