/* Adds the files that a list or a manifest names to a batch. */
#ifndef ONDA_TOOL_BATCH_LISTED_H
#define ONDA_TOOL_BATCH_LISTED_H

#include "batch/file_list.h"

/* These read the batch's input, and return an exit status. */
int collect_from_list(file_list *files);
int collect_from_manifest(file_list *files);

#endif
