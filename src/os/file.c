#include "os/file.h"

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
