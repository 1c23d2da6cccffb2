#include "os/system.h"

#include "os/thread.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

bool onda_os_random_bytes(void *bytes, size_t count)
{
    int source = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    if (source < 0) {
        return false;
    }
    bool ok = read(source, bytes, count) == (ssize_t)count;
    close(source);
    return ok;
}

const char *onda_os_getenv(const char *name)
{
    const char *value = getenv(name);
    return value && *value && getuid() == geteuid() && getgid() == getegid() ? value : NULL;
}

size_t onda_os_core_count(void)
{
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}
