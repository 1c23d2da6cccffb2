/* Collects the files of a batch from a folder, a list or a manifest. */
#ifndef ONDA_TOOL_BATCH_COLLECT_H
#define ONDA_TOOL_BATCH_COLLECT_H

#include "batch/file_list.h"

/* Creates the output folder and fills in a zeroed list. Returns an exit status. Call free_file_list
 * afterwards, even on failure. */
int collect_files(file_list *files, const arguments *args);

/* Tells whether a path leads into the output folder. */
bool resolves_into_output(const file_list *files, const char *path);

#endif
