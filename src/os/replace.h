/* The steps of replacing a file that differ between systems. They fail as those of file.h do. */
#ifndef ONDA_OS_REPLACE_H
#define ONDA_OS_REPLACE_H

#include "os/file.h"

/* Stores the name to replace in ONDA_OS_PATH_BYTES bytes. It follows symbolic links, even to a file
 * that does not exist yet. It is empty for a path such as /dev/stdout, which stands for an open
 * descriptor and not for a name. */
bool onda_os_resolve_target(const char *path, char *target);

/* Returns the folder that `target` counts from even after a change of the current one: a descriptor
 * to close, or ONDA_OS_CURRENT_FOLDER. */
int onda_os_hold_folder(const char *target);

bool onda_os_may_write(const char *path);

/* Creates a file in `folder` that disappears with the process, unless onda_os_name_file is called.
 * Not every system and file system can. */
int onda_os_create_unnamed(const char *folder);

/* Gives such a file a name. It fails with EEXIST if the name is taken. */
bool onda_os_name_file(int descriptor, int folder, const char *name);

/* Gives a file the owner and permissions of the one at `old_path`, as far as that is allowed. */
void onda_os_copy_permissions(int descriptor, const char *old_path);

/* Fails if a network file system has lost an earlier write. */
bool onda_os_confirm_writes(int descriptor);

/* Overwrites `to` with the first `size` bytes of `from`, without truncating it. It gets the space
 * first, so that a full disk is detected before any old byte is lost. */
bool onda_os_copy_contents(int to, int from, int64_t size);

/* The form of onda_os_copy_contents that needs only reading and writing. */
bool onda_os_copy_through_memory(int to, int from, int64_t size);

#endif
