/* Replacing a file atomically (the private side of onda/replacement.h), and temporary files. */
#ifndef ONDA_BASE_REPLACEMENT_H
#define ONDA_BASE_REPLACEMENT_H

#include "base/error.h"
#include "os/file.h"

#include <onda/replacement.h>

struct onda_replacement {
    int descriptor; /* The file being written; negative if none is open. */
    /* The directory that `target` and `temporary` are relative to, so that chdir does not affect
     * them. */
    int folder;
    /* `path` with symbolic links resolved. It is empty if the output is written directly. */
    char target[ONDA_OS_PATH_BYTES];
    char temporary[ONDA_OS_PATH_BYTES]; /* The temporary file's name; empty while the file has none.
                                         */
    bool must_copy; /* The target cannot be renamed over, so the output is copied into it. */
    /* The target is an empty file. Its creator may be holding it open, so it must keep its
     * inode. */
    bool is_placeholder;
    char path[];
};

/* Tells whether a path is a regular file, or does not exist yet. */
bool onda_path_is_regular(const char *path);

/* Renames the unfinished file to its target, if that is possible, so that later writes are visible
 * there at once. */
onda_status onda_replacement_publish(onda_replacement *file, onda_error *error);
/* Does the work of onda_replacement_close, but the caller must still call
 * onda_replacement_discard. */
onda_status onda_replacement_commit(onda_replacement *file, onda_error *error);

/* Returns `given` if it is not NULL, or else $TMPDIR, or else the system's folder. */
const char *onda_scratch_directory(const char *given);

/* Creates a temporary file in `directory`, which disappears when it is closed. */
onda_status onda_open_scratch_file(int *descriptor, const char *directory, onda_error *error);

#endif
