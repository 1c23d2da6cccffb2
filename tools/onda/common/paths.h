/* Helpers for the paths of files. */
#ifndef ONDA_TOOL_COMMON_PATHS_H
#define ONDA_TOOL_COMMON_PATHS_H

#include "common/text.h"

/* Returns the part of a path after its folder. */
const char *base_name(const char *path);

/* Returns the length of a path without its extension and the dot before that. */
size_t stem_length(const char *path);

/* Tells whether a path's extension is the name of a file type. */
bool has_audio_extension(const char *path);

/* Tells whether a path would be taken for standard input, a command or a URL, without "./". */
bool looks_special(const char *path);

/* Tells whether `path` is `folder` or is below it. Both must be real paths. */
bool is_inside(const char *path, const char *folder);

bool is_same_file(const char *a, const char *b);

/* Returns the absolute path without links, which the caller frees, or NULL with errno set. */
char *real_path(const char *path);

/* Returns what goes between a folder and a name in it: a slash, unless the folder is empty or ends
 * in a separator. */
const char *separator_after(const char *folder);

/* Adds the names in a folder to an empty list, sorted. Returns false, with errno set, on failure.
 */
bool list_folder(const char *path, string_list *names);

/* Creates each folder of `path` that ends after the byte at `from`, up to the last slash. With
 * `no_links`, a symbolic link among them fails with ELOOP. Returns 0 or an errno value. */
int make_folders(char *path, size_t from, bool no_links);

/* Returns the name of a numbered output, which the caller frees, or NULL if memory runs out. The
 * number replaces each %n, with at least 2 digits, or as many as given in %3n. Without %n, it goes
 * before the extension, with 3 digits. */
char *numbered_name(const char *pattern, size_t number);

#endif
