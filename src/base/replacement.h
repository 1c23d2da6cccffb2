/* Writing a file so that it is never seen half done. The bytes go to a file beside the target that
 * has no name, where the system allows, so that not even a kill leaves anything behind. */
#ifndef ONDA_BASE_REPLACEMENT_H
#define ONDA_BASE_REPLACEMENT_H

#include "base/error.h"

#include <limits.h>

typedef struct onda_replacement {
    const char *path;
    int descriptor;           /* To write to. Negative when there is none. */
    char target[PATH_MAX];    /* The path with its links followed; empty if written directly. */
    char temporary[PATH_MAX]; /* Empty while it has no name. */
    bool must_copy;           /* The target's folder cannot be written to. */
} onda_replacement;

/* Whether a path is a regular file, or will be. */
bool onda_path_is_regular(const char *path);

/* `path` is kept. Whatever happens, end with onda_replacement_discard. */
onda_status onda_replacement_open(onda_replacement *file, const char *path, onda_error *error);
onda_status onda_replacement_commit(onda_replacement *file, onda_error *error);
/* Puts the file in place early, if a rename can; what is written then goes straight to it. */
onda_status onda_replacement_reveal(onda_replacement *file, onda_error *error);
void onda_replacement_discard(onda_replacement *file);

/* `given`, else $TMPDIR, else /tmp. */
const char *onda_scratch_directory(const char *given);

/* Makes a file with no name. */
onda_status onda_open_scratch_file(int *descriptor, const char *directory, onda_error *error);

#endif
