/* Reads a list of paths: one on each line, as in a playlist, or separated by NULs. */
#ifndef ONDA_TOOL_LISTS_PATH_LIST_H
#define ONDA_TOOL_LISTS_PATH_LIST_H

#include "common/text.h"

/* Receives a file's path, and the part of it that the list gave. Returns an exit status. */
typedef int (*path_visitor)(void *user, const char *path, const char *given);

/* Calls `visit` for each file. The path "-" is standard input. Returns an exit status. */
int read_path_list(const log_context *logger, const char *path, path_visitor visit, void *user);

#endif
