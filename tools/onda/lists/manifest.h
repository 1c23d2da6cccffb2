/* Reads a manifest of any kind: a table, JSON Lines, or Kaldi's wav.scp. */
#ifndef ONDA_TOOL_LISTS_MANIFEST_H
#define ONDA_TOOL_LISTS_MANIFEST_H

#include "lists/rows.h"

/* Passes each row to the sink, including those that have an error. The path "-" is standard input.
 * `temp_directory` may be NULL. Returns an exit status. */
int read_manifest(const char *path, const char *temp_directory, row_sink *sink);

#endif
