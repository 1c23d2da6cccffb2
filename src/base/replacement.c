#include "base/replacement.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

bool onda_path_is_regular(const char *path)
{
    struct stat file_stat;
    return stat(path, &file_stat) != 0 || S_ISREG(file_stat.st_mode);
}

const char *onda_scratch_directory(const char *given)
{
    const char *directory = given ? given : getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

onda_status onda_open_scratch_file(int *descriptor, const char *directory, onda_error *error)
{
    char path[PATH_MAX];
    onda_text text = onda_text_in(path, sizeof path);
    onda_text_add(&text, "%s/onda-XXXXXX", directory);
    *descriptor = mkostemp(path, O_CLOEXEC);
    if (*descriptor < 0) {
        return onda_fail_io(error, errno, "cannot make a temporary file in '%.400s'", directory);
    }
    unlink(path);
    return ONDA_OK;
}

/* Returns the length of the path's directory part, including the last slash. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Follows symbolic links, even to a file that does not exist yet. A link in /proc, where
 * /dev/stdout leads, stands for an open descriptor and not for a name, so it leaves `target`
 * empty. */
static bool resolve_target(const char *path, char *target)
{
    onda_text text = onda_text_in(target, PATH_MAX);
    onda_text_add(&text, "%s", path);
    for (int links = 0; links < 40 && text.length < PATH_MAX; links++) {
        char next[PATH_MAX];
        struct stat link;
        struct stat proc;
        ssize_t length = readlink(target, next, sizeof next);
        if (length < 0) {
            return true;
        }
        if (lstat("/proc/self", &proc) == 0 && lstat(target, &link) == 0 &&
            link.st_dev == proc.st_dev) {
            target[0] = '\0';
            return true;
        }
        text.length = next[0] == '/' ? 0 : (size_t)folder_length(target);
        onda_text_add(&text, "%.*s", (int)length, next);
    }
    errno = text.length < PATH_MAX ? ELOOP : ENAMETOOLONG;
    return false;
}

/* Gives the unnamed file a name. Older kernels allow this only through /proc, which is slower. */
static bool link_as(const onda_replacement *file, const char *name)
{
    int descriptor = file->descriptor;
    if (linkat(descriptor, "", file->folder, name, AT_EMPTY_PATH) == 0) {
        return true;
    }
    char path[40];
    int cause = errno;
    onda_text text = onda_text_in(path, sizeof path);
    onda_text_add(&text, "/proc/self/fd/%d", descriptor);
    errno = cause;
    return cause != EEXIST && linkat(AT_FDCWD, path, file->folder, name, AT_SYMLINK_FOLLOW) == 0;
}

/* Links the open file under a random name beside the target. If no file is open yet, creates one
 * with such a name. */
static bool create_temporary_name(onda_replacement *file)
{
    for (int attempt = 0; attempt < 100; attempt++) {
        unsigned number = 0;
        number = getrandom(&number, sizeof number, GRND_NONBLOCK) > 0 ? number : (unsigned)attempt;
        onda_text text = onda_text_in(file->temporary, sizeof file->temporary);
        onda_text_add(&text, "%.*s.onda-%x", folder_length(file->target), file->target, number);
        if (file->descriptor < 0) {
            file->descriptor =
                openat(file->folder, file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            if (file->descriptor >= 0) {
                return true;
            }
        } else if (link_as(file, file->temporary)) {
            return true;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    file->temporary[0] = '\0';
    return false;
}

static bool open_beside_target(onda_replacement *file)
{
    char folder[PATH_MAX];
    onda_text text = onda_text_in(folder, sizeof folder);
    onda_text_add(&text, "%.*s.", folder_length(file->target), file->target);
    if (lstat("/proc/self", &(struct stat){0}) == 0) {
        file->descriptor = open(folder, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    }
    return file->descriptor >= 0 || create_temporary_name(file);
}

/* Copies the old file's owner and mode where that is allowed: only root can give a file away, and
 * some file systems have no modes. */
static void copy_owner_and_mode(int descriptor, const struct stat *old)
{
    bool same_group = fchown(descriptor, old->st_uid, old->st_gid) == 0 ||
                      fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
    /* If the group changes, it gets no more access than other users had. */
    mode_t allowed = same_group ? 0777 : 0707 | (old->st_mode & 07) << 3;
    fchmod(descriptor, old->st_mode & allowed);
}

static onda_status fail(const onda_replacement *file, onda_error *error)
{
    return onda_fail_io(error, errno, "cannot write '%.400s'", file->path);
}

static onda_status open_file(onda_replacement *file, onda_error *error)
{
    const char *path = file->path;
    file->descriptor = -1;
    file->target[0] = file->temporary[0] = '\0';
    file->must_copy = file->is_placeholder = false;
    file->folder = AT_FDCWD;
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if ((!exists && errno != ENOENT) || !resolve_target(path, file->target)) {
        return fail(file, error);
    }
    if (!file->target[0] || (exists && !S_ISREG(old.st_mode))) {
        file->target[0] = '\0';
        file->descriptor = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC | O_NOCTTY);
        return file->descriptor >= 0 ? ONDA_OK : fail(file, error);
    }
    if (exists && faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0) {
        return fail(file, error);
    }
    int folder = file->target[0] != '/' ? open(".", O_PATH | O_CLOEXEC) : -1;
    file->folder = folder >= 0 ? folder : AT_FDCWD;
    file->is_placeholder = exists && old.st_size == 0;
    if (open_beside_target(file)) {
        if (exists) {
            copy_owner_and_mode(file->descriptor, &old);
        }
        return ONDA_OK;
    }
    file->must_copy = exists && (errno == EACCES || errno == EROFS);
    return file->must_copy
               ? onda_open_scratch_file(&file->descriptor, onda_scratch_directory(NULL), error)
               : fail(file, error);
}

onda_status onda_replacement_open(onda_replacement **replacement, const char *path,
                                  onda_error *error)
{
    size_t bytes = strlen(path) + 1;
    *replacement = malloc(sizeof **replacement + bytes);
    if (!*replacement) {
        return onda_fail_memory(error);
    }
    memcpy((*replacement)->path, path, bytes);
    onda_status status = open_file(*replacement, error);
    if (status != ONDA_OK) {
        onda_replacement_discard(*replacement);
        *replacement = NULL;
    }
    return status;
}

int onda_replacement_descriptor(const onda_replacement *replacement)
{
    return replacement->descriptor;
}

/* Copies the output into a target that must not be renamed over, such as a placeholder or a file
 * mounted into a container. The space is allocated first, so that a full disk is detected before
 * any old byte is lost. */
static bool copy_over_target(const onda_replacement *file)
{
    off_t size = lseek(file->descriptor, 0, SEEK_END);
    int target = openat(file->folder, file->target, O_WRONLY | O_CLOEXEC);
    if (target < 0) {
        return false;
    }
    bool ok =
        size == 0 || fallocate(target, FALLOC_FL_KEEP_SIZE, 0, size) == 0 || errno == EOPNOTSUPP;
    for (off_t done = 0; ok && done < size;) {
        ok = sendfile(target, file->descriptor, &done, 1 << 30) > 0 || errno == EINTR;
    }
    ok = ok && ftruncate(target, size) == 0;
    return close(target) == 0 && ok;
}

onda_status onda_replacement_publish(onda_replacement *file, onda_error *error)
{
    if (file->target[0] && !file->temporary[0] && !file->must_copy && link_as(file, file->target)) {
        file->target[0] = '\0'; /* There was nothing to replace. */
    }
    if (file->target[0] && !file->must_copy) {
        if (!file->temporary[0] && !create_temporary_name(file)) {
            return fail(file, error);
        }
        if (renameat(file->folder, file->temporary, file->folder, file->target) == 0) {
            file->temporary[0] = file->target[0] = '\0';
        } else if (errno == EBUSY || errno == EPERM) {
            file->must_copy = true;
        } else {
            return fail(file, error);
        }
    }
    return ONDA_OK;
}

onda_status onda_replacement_commit(onda_replacement *file, onda_error *error)
{
    /* A network file system reports a failed write when any copy of the descriptor is closed. */
    int copy = fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0 && close(copy) != 0) {
        return fail(file, error);
    }
    file->must_copy |= file->is_placeholder && file->target[0];
    ONDA_TRY(onda_replacement_publish(file, error));
    return !file->must_copy || copy_over_target(file) ? ONDA_OK : fail(file, error);
}

onda_status onda_replacement_close(onda_replacement *replacement, onda_error *error)
{
    onda_status status = replacement ? onda_replacement_commit(replacement, error) : ONDA_OK;
    onda_replacement_discard(replacement);
    return status;
}

void onda_replacement_discard(onda_replacement *replacement)
{
    if (!replacement) {
        return;
    }
    if (replacement->descriptor >= 0) {
        close(replacement->descriptor);
    }
    if (replacement->temporary[0]) {
        unlinkat(replacement->folder, replacement->temporary, 0);
    }
    if (replacement->folder >= 0) {
        close(replacement->folder);
    }
    free(replacement);
}
