/* The inside of a replacement, and temporary files. */
#ifndef ONDA_BASE_REPLACEMENT_H
#define ONDA_BASE_REPLACEMENT_H

#include "base/error.h"

#include <limits.h>
#include <onda/replacement.h>

struct onda_replacement {
    int descriptor;        /* Negative when there is none. */
    int folder;            /* That the two names count from, whatever the working folder becomes. */
    char target[PATH_MAX]; /* The path with its links followed; empty if written directly. */
    char temporary[PATH_MAX]; /* Empty while it has no name. */
    bool must_copy;           /* The target's folder cannot be written to. */
    bool is_placeholder;      /* The target is empty, so whoever made it may be holding it open. */
    char path[];
};

/* Whether a path is a regular file, or will be. */
bool onda_path_is_regular(const char *path);

/* Puts the file in place early, if a rename can; what is written then goes straight to it. */
onda_status onda_replacement_publish(onda_replacement *file, onda_error *error);
/* As onda_replacement_close, but it is still to be discarded. */
onda_status onda_replacement_commit(onda_replacement *file, onda_error *error);

/* `given`, else $TMPDIR, else /tmp. */
const char *onda_scratch_directory(const char *given);

/* Makes a file with no name. */
onda_status onda_open_scratch_file(int *descriptor, const char *directory, onda_error *error);

#endif
