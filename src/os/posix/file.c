/* Open files. */
#include "os/file.h"

#include "os/posix/folder.h"
#include "os/system.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

int onda_os_open_in(int folder, const char *path, unsigned flags)
{
    int access = flags & ONDA_OS_WRITE ? (flags & ONDA_OS_READ ? O_RDWR : O_WRONLY) : O_RDONLY;
    int options =
        (flags & ONDA_OS_CREATE ? O_CREAT : 0) | (flags & ONDA_OS_EXCLUSIVE ? O_EXCL : 0) |
        (flags & ONDA_OS_TRUNCATE ? O_TRUNC : 0) | (flags & ONDA_OS_APPEND ? O_APPEND : 0) |
        (flags & ONDA_OS_NO_FOLLOW ? O_NOFOLLOW : 0) | (flags & ONDA_OS_NO_WAIT ? O_NONBLOCK : 0);
    return openat(system_folder(folder), path, access | options | O_CLOEXEC | O_NOCTTY, 0666);
}

bool onda_os_close(int descriptor)
{
    return close(descriptor) == 0;
}

int onda_os_open_scratch(const char *folder)
{
    char path[ONDA_OS_PATH_BYTES];
    if (snprintf(path, sizeof path, "%s/onda-XXXXXX", folder) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) {
        unlink(path);
    }
    return descriptor;
}

const char *onda_os_scratch_folder(void)
{
    const char *folder = onda_os_getenv("TMPDIR");
    return folder ? folder : "/tmp";
}

static int64_t wait_if_not_ready(int descriptor, int64_t result, short event)
{
    if (result < 0 && errno == EAGAIN && poll(&(struct pollfd){descriptor, event, 0}, 1, -1) >= 0) {
        errno = EINTR;
    }
    return result;
}

int64_t onda_os_read(int descriptor, void *bytes, size_t count)
{
    return wait_if_not_ready(descriptor, read(descriptor, bytes, count), POLLIN);
}

int64_t onda_os_write(int descriptor, const void *bytes, size_t count)
{
    return wait_if_not_ready(descriptor, write(descriptor, bytes, count), POLLOUT);
}

bool onda_os_wait_for_input(int descriptor, int timeout_ms)
{
    return poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, timeout_ms) != 0;
}

int64_t onda_os_transfer_at(int descriptor, bool writes, void *bytes, size_t count, int64_t offset)
{
    return writes ? pwrite(descriptor, bytes, count, offset)
                  : pread(descriptor, bytes, count, offset);
}

int64_t onda_os_seek(int descriptor, int64_t offset, int whence)
{
    return lseek(descriptor, offset, whence);
}

bool onda_os_set_size(int descriptor, int64_t size)
{
    return ftruncate(descriptor, size) == 0;
}

bool onda_os_sync(int descriptor)
{
    return fsync(descriptor) == 0;
}

bool onda_os_is_appending(int descriptor)
{
    return fcntl(descriptor, F_GETFL) & O_APPEND;
}

bool onda_os_is_terminal(int descriptor)
{
    return isatty(descriptor);
}

bool onda_os_lock(int descriptor, bool is_exclusive)
{
    return flock(descriptor, is_exclusive ? LOCK_EX | LOCK_NB : LOCK_SH) == 0;
}
