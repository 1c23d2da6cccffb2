/* Linux's unnamed files, and its copies within the kernel. */
#include "os/posix/folder.h"
#include "os/replace.h"

#include <errno.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

int onda_os_hold_folder(const char *target)
{
    return onda_os_is_absolute(target) ? ONDA_OS_CURRENT_FOLDER : open(".", O_PATH | O_CLOEXEC);
}

/* Older kernels can name the file only through /proc. */
int onda_os_create_unnamed(const char *folder)
{
    return lstat("/proc/self", &(struct stat){0}) == 0
               ? open(folder, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666)
               : -1;
}

bool onda_os_name_file(int descriptor, int folder, const char *name)
{
    if (linkat(descriptor, "", system_folder(folder), name, AT_EMPTY_PATH) == 0) {
        return true;
    }
    if (errno == EEXIST) {
        return false;
    }
    char path[40];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, path, system_folder(folder), name, AT_SYMLINK_FOLLOW) == 0;
}

bool onda_os_copy_contents(int to, int from, int64_t size)
{
    if (size > 0 && fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0) {
        return errno == EOPNOTSUPP && onda_os_copy_through_memory(to, from, size);
    }
    bool ok = true;
    for (off_t done = 0; ok && done < size;) {
        ok = sendfile(to, from, &done, 1 << 30) > 0 || errno == EINTR;
    }
    return ok;
}

bool onda_os_has_unstable_inodes(const char *path)
{
    enum {
        FUSE = 0x65735546,
        FAT = 0x4d44,
        EXFAT = 0x2011bab0
    };
    const uint32_t cifs = 0xff534d42;
    const uint32_t smb2 = 0xfe534d42;
    struct statfs info;
    uint32_t type = statfs(path, &info) == 0 ? (uint32_t)info.f_type : 0;
    return type == FUSE || type == FAT || type == EXFAT || type == cifs || type == smb2;
}
