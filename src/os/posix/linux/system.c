#include "os/system.h"

#include "os/thread.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/random.h>

bool onda_os_random_bytes(void *bytes, size_t count)
{
    return getrandom(bytes, count, GRND_NONBLOCK) == (ssize_t)count;
}

const char *onda_os_getenv(const char *name)
{
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

size_t onda_os_core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}
