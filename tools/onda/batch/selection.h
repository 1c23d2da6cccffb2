/* Decides which files belong to a batch. */
#ifndef ONDA_TOOL_BATCH_SELECTION_H
#define ONDA_TOOL_BATCH_SELECTION_H

#include "arguments/arguments.h"

/* Tells whether a path matches a pattern of --exclude. */
bool is_excluded(const batch_arguments *batch, const char *path);

/* Tells whether a path passes both --include and --exclude. */
bool is_selected(const batch_arguments *batch, const char *path);

/* Tells whether a file in the input folder is audio, by its extension or else by its contents. */
bool is_audio(const arguments *args, const char *path);

#endif
