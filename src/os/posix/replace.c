#include "os/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_LINKS 40

/* Linux has such links in /proc, where /dev/stdout leads. */
static bool is_descriptor_link(const char *path)
{
    struct stat link;
    struct stat proc;
    return lstat("/proc/self", &proc) == 0 && lstat(path, &link) == 0 && link.st_dev == proc.st_dev;
}

bool onda_os_resolve_target(const char *path, char *target)
{
    size_t length = (size_t)snprintf(target, ONDA_OS_PATH_BYTES, "%s", path);
    for (int links = 0; links < MAX_LINKS && length < ONDA_OS_PATH_BYTES; links++) {
        char next[ONDA_OS_PATH_BYTES];
        ssize_t count = readlink(target, next, sizeof next);
        if (strncmp(target, "/dev/fd/", 8) == 0 && !strchr(target + 8, '/')) {
            target[0] = '\0';
            return true;
        }
        if (count < 0) {
            return true;
        }
        if (is_descriptor_link(target)) {
            target[0] = '\0';
            return true;
        }
        length = next[0] == '/' ? 0 : onda_os_folder_length(target);
        length += (size_t)snprintf(target + length, ONDA_OS_PATH_BYTES - length, "%.*s", (int)count,
                                   next);
    }
    errno = length < ONDA_OS_PATH_BYTES ? ELOOP : ENAMETOOLONG;
    return false;
}

bool onda_os_may_write(const char *path)
{
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0;
}

/* Only root can give a file away, and some file systems have no modes. */
void onda_os_copy_permissions(int descriptor, const char *old_path)
{
    struct stat old;
    if (stat(old_path, &old) != 0) {
        return;
    }
    bool same_group = fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                      fchown(descriptor, (uid_t)-1, old.st_gid) == 0;
    /* If the group changes, it gets no more access than other users had. */
    unsigned allowed = same_group ? 0777 : 0707 | (old.st_mode & 07U) << 3;
    fchmod(descriptor, (mode_t)(old.st_mode & allowed));
}

/* A network file system reports a failed write when any copy of the descriptor is closed. */
bool onda_os_confirm_writes(int descriptor)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return copy < 0 || close(copy) == 0;
}
