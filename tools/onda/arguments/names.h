/* What an input's name stands for: itself, the matches of a wildcard, or a playlist's entries. */
#ifndef ONDA_TOOL_ARGUMENTS_NAMES_H
#define ONDA_TOOL_ARGUMENTS_NAMES_H

#include "common/text.h"

bool is_url(const char *name);

/* Adds the files to the list. None is a playlist, and only the name itself can be "-", a command or
 * a URL. Returns an exit status. */
int expand_name(const console *to, const char *name, bool may_glob, words *list);

#endif
