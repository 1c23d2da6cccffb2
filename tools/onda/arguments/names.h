/* Expands an input's name into paths: the name itself, a wildcard's matches, or a playlist's
 * entries. */
#ifndef ONDA_TOOL_ARGUMENTS_NAMES_H
#define ONDA_TOOL_ARGUMENTS_NAMES_H

#include "common/text.h"

bool is_url(const char *name);

/* Appends the files that `name` stands for to the list, with all playlists expanded. A match or an
 * entry that looks like "-", a "|command" or a URL gets the prefix "./", so that it stays a file.
 * Returns an exit status. */
int expand_name(const log_context *logger, const char *name, bool may_glob, string_list *list);

#endif
