#include "os/file.h"

#include "os/system.h"

#include <errno.h>

FILE *onda_os_open_stdio(const char *path, unsigned flags)
{
    int descriptor = onda_os_open(path, flags);
    FILE *file = descriptor >= 0 ? fdopen(descriptor, flags & ONDA_OS_WRITE ? "wb" : "rb") : NULL;
    if (!file && descriptor >= 0) {
        int cause = errno;
        onda_os_close(descriptor);
        errno = cause;
    }
    return file;
}

void onda_os_name_beside(const char *path, char *name)
{
    snprintf(name, ONDA_OS_PATH_BYTES, "%.*s.onda-%x", (int)onda_os_folder_length(path), path,
             (unsigned)onda_os_random());
}

static bool transfer_all(int descriptor, bool writes, char *bytes, size_t count, int64_t offset)
{
    for (size_t done = 0; done < count;) {
        int64_t moved = onda_os_transfer_at(descriptor, writes, bytes + done, count - done,
                                            offset + (int64_t)done);
        if (moved == 0 || (moved < 0 && errno != EINTR)) {
            errno = moved == 0 ? EIO : errno;
            return false;
        }
        done += moved > 0 ? (size_t)moved : 0;
    }
    return true;
}

bool onda_os_read_at(int descriptor, void *bytes, size_t count, int64_t offset)
{
    return transfer_all(descriptor, false, bytes, count, offset);
}

bool onda_os_write_at(int descriptor, const void *bytes, size_t count, int64_t offset)
{
    return transfer_all(descriptor, true, (char *)bytes, count, offset);
}
