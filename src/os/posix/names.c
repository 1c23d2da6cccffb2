/* The status and names of files, and folders. */
#include "os/file.h"
#include "os/posix/folder.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

_Static_assert(PATH_MAX <= ONDA_OS_PATH_BYTES, "realpath needs PATH_MAX bytes");

size_t onda_os_root_length(const char *path)
{
    return *path == '/';
}

static onda_os_kind kind_of(mode_t mode)
{
    if (S_ISREG(mode) || S_ISDIR(mode)) {
        return S_ISREG(mode) ? ONDA_OS_REGULAR : ONDA_OS_FOLDER;
    }
    return S_ISLNK(mode) ? ONDA_OS_LINK : (S_ISBLK(mode) ? ONDA_OS_DISK : ONDA_OS_SPECIAL);
}

static bool convert_status(int result, const struct stat *info, onda_os_status *status)
{
    *status = (onda_os_status){0};
    if (result == 0) {
        *status = (onda_os_status){.kind = kind_of(info->st_mode),
                                   .size = info->st_size,
                                   .device = (uint64_t)info->st_dev,
                                   .inode = info->st_ino,
                                   .modified = {info->st_mtim.tv_sec, info->st_mtim.tv_nsec},
                                   .changed = {info->st_ctim.tv_sec, info->st_ctim.tv_nsec}};
    }
    return result == 0;
}

bool onda_os_status_in(int folder, const char *path, bool follows_link, onda_os_status *status)
{
    struct stat info;
    int flags = follows_link ? 0 : AT_SYMLINK_NOFOLLOW;
    return convert_status(fstatat(system_folder(folder), path, &info, flags), &info, status);
}

bool onda_os_descriptor_status(int descriptor, onda_os_status *status)
{
    struct stat info;
    return convert_status(fstat(descriptor, &info), &info, status);
}

bool onda_os_real_path(const char *path, char *real)
{
    return realpath(path, real) != NULL;
}

bool onda_os_rename_in(int folder, const char *from, const char *to)
{
    return renameat(system_folder(folder), from, system_folder(folder), to) == 0;
}

bool onda_os_rename_to_new(const char *from, const char *to)
{
    return link(from, to) == 0 && unlink(from) == 0;
}

bool onda_os_remove_in(int folder, const char *path)
{
    return unlinkat(system_folder(folder), path, 0) == 0;
}

bool onda_os_make_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

bool onda_os_list_folder(const char *path, bool (*visit)(void *user, const char *name), void *user)
{
    DIR *folder = opendir(path);
    if (!folder) {
        return false;
    }
    int cause = 0;
    for (bool goes_on = true; goes_on;) {
        errno = 0;
        const struct dirent *each = readdir(folder);
        cause = each ? 0 : errno;
        goes_on = each && (strcmp(each->d_name, ".") == 0 || strcmp(each->d_name, "..") == 0 ||
                           visit(user, each->d_name));
    }
    closedir(folder);
    errno = cause;
    return cause == 0;
}
