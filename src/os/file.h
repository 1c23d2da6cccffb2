/* Files and folders. A path is bytes on Unix and UTF-8 on Windows. Files are always binary, and no
 * child process inherits them. A function that fails returns -1, false or NULL, and sets errno. */
#ifndef ONDA_OS_FILE_H
#define ONDA_OS_FILE_H

#include "os/path.h"

#include <stdint.h>
#include <stdio.h>

enum {
    ONDA_OS_STDIN,
    ONDA_OS_STDOUT,
    ONDA_OS_STDERR,
    /* Stands for the current folder where a function takes a folder's descriptor. */
    ONDA_OS_CURRENT_FOLDER = -1
};

enum {
    ONDA_OS_READ = 1 << 0,
    ONDA_OS_WRITE = 1 << 1,
    ONDA_OS_CREATE = 1 << 2,
    ONDA_OS_EXCLUSIVE = 1 << 3, /* With ONDA_OS_CREATE: fail with EEXIST if the file exists. */
    ONDA_OS_TRUNCATE = 1 << 4,
    ONDA_OS_APPEND = 1 << 5,    /* Each write goes to the end, whole. */
    ONDA_OS_NO_FOLLOW = 1 << 6, /* Do not go through a symbolic link of this name. */
    ONDA_OS_NO_WAIT = 1 << 7    /* Do not wait for the other end of a named pipe. */
};

typedef enum onda_os_kind {
    ONDA_OS_MISSING,
    ONDA_OS_REGULAR,
    ONDA_OS_FOLDER,
    ONDA_OS_LINK,
    ONDA_OS_DISK,
    ONDA_OS_SPECIAL /* A pipe, a socket, a terminal or another device. */
} onda_os_kind;

typedef struct onda_os_time {
    int64_t seconds; /* Since 1970. */
    long nanoseconds;
} onda_os_time;

typedef struct onda_os_status {
    onda_os_kind kind;
    int64_t size;
    uint64_t device;
    uint64_t inode;
    onda_os_time modified;
    onda_os_time changed; /* The last change of the contents, the name or the permissions. */
} onda_os_status;

/* The times of files advance in ticks of at most this length. */
#ifdef _WIN32
#define ONDA_OS_FILE_TICK_MS 16
#else
#define ONDA_OS_FILE_TICK_MS 10
#endif

int onda_os_open_in(int folder, const char *path, unsigned flags);
bool onda_os_close(int descriptor);

static inline int onda_os_open(const char *path, unsigned flags)
{
    return onda_os_open_in(ONDA_OS_CURRENT_FOLDER, path, flags);
}

/* Opens a file for stdio, to read it or else, with ONDA_OS_WRITE, to write it. */
FILE *onda_os_open_stdio(const char *path, unsigned flags);

/* Creates a file in `folder` that disappears when it is closed. */
int onda_os_open_scratch(const char *folder);

/* Returns the folder for temporary files: $TMPDIR, or else the system's. */
const char *onda_os_scratch_folder(void);

/* These return the number of bytes moved. They wait even on a non-blocking descriptor, and fail
 * with EINTR if the caller should look at its stop flag and try again. */
int64_t onda_os_read(int descriptor, void *bytes, size_t count);
int64_t onda_os_write(int descriptor, const void *bytes, size_t count);

/* Returns false if the descriptor has had nothing to read for that long. */
bool onda_os_wait_for_input(int descriptor, int timeout_ms);

/* These move all of the bytes, and fail with EIO at the end of the file. They may move the file's
 * position. */
bool onda_os_read_at(int descriptor, void *bytes, size_t count, int64_t offset);
bool onda_os_write_at(int descriptor, const void *bytes, size_t count, int64_t offset);

/* One step of those two, which may move fewer bytes. */
int64_t onda_os_transfer_at(int descriptor, bool writes, void *bytes, size_t count, int64_t offset);

int64_t onda_os_seek(int descriptor, int64_t offset, int whence);
bool onda_os_set_size(int descriptor, int64_t size);
bool onda_os_sync(int descriptor);
bool onda_os_is_appending(int descriptor);
bool onda_os_is_terminal(int descriptor);

/* Takes an advisory lock, which replaces the descriptor's last one and ends when it is closed. Only
 * a shared lock waits. */
bool onda_os_lock(int descriptor, bool is_exclusive);

/* If these fail, they zero *status, so that its kind is ONDA_OS_MISSING. */
bool onda_os_status_in(int folder, const char *path, bool follows_link, onda_os_status *status);
bool onda_os_descriptor_status(int descriptor, onda_os_status *status);

static inline bool onda_os_path_status(const char *path, onda_os_status *status)
{
    return onda_os_status_in(ONDA_OS_CURRENT_FOLDER, path, true, status);
}

static inline bool onda_os_link_status(const char *path, onda_os_status *status)
{
    return onda_os_status_in(ONDA_OS_CURRENT_FOLDER, path, false, status);
}

static inline bool onda_os_exists(const char *path)
{
    return onda_os_path_status(path, &(onda_os_status){0});
}

/* A missing file has the inode 0, and so does every file on some network drives. */
static inline bool onda_os_is_same_file(const onda_os_status *a, const onda_os_status *b)
{
    return a->inode != 0 && a->inode == b->inode && a->device == b->device;
}

/* Tells whether the file system may give a file another inode number each time it is mounted. */
bool onda_os_has_unstable_inodes(const char *path);

/* Stores the absolute path without links, and with slashes, in ONDA_OS_PATH_BYTES bytes. */
bool onda_os_real_path(const char *path, char *real);

/* Stores a random hidden name in the folder of `path`, in ONDA_OS_PATH_BYTES bytes. */
void onda_os_name_beside(const char *path, char *name);

/* Renames a file over any that has the new name. EBUSY or EPERM means that the old file must
 * stay. */
bool onda_os_rename_in(int folder, const char *from, const char *to);
/* Renames a file only if the new name is free. */
bool onda_os_rename_to_new(const char *from, const char *to);
bool onda_os_remove_in(int folder, const char *path);

static inline bool onda_os_remove(const char *path)
{
    return onda_os_remove_in(ONDA_OS_CURRENT_FOLDER, path);
}

bool onda_os_make_folder(const char *path);

/* Calls `visit` with each name in a folder but "." and "..", until it returns false. */
bool onda_os_list_folder(const char *path, bool (*visit)(void *user, const char *name), void *user);

#endif
