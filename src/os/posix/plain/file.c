#include "os/replace.h"

#include <errno.h>
#include <fcntl.h>

int onda_os_hold_folder(const char *target)
{
    return onda_os_is_absolute(target) ? ONDA_OS_CURRENT_FOLDER : open(".", O_RDONLY | O_CLOEXEC);
}

/* POSIX has no unnamed files. */
int onda_os_create_unnamed(const char *folder)
{
    (void)folder;
    errno = ENOTSUP;
    return -1;
}

bool onda_os_name_file(int descriptor, int folder, const char *name)
{
    (void)descriptor;
    (void)folder;
    (void)name;
    errno = ENOTSUP;
    return false;
}

bool onda_os_copy_contents(int to, int from, int64_t size)
{
    return onda_os_copy_through_memory(to, from, size);
}

/* POSIX does not tell the type of a file system, and promises stable numbers. */
bool onda_os_has_unstable_inodes(const char *path)
{
    (void)path;
    return false;
}
