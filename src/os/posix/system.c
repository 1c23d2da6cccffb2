#include "os/system.h"

#include <time.h>
#include <unistd.h>

int64_t onda_os_monotonic_ns(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

void onda_os_sleep_ms(int milliseconds)
{
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L}, NULL);
}

unsigned onda_os_user_number(void)
{
    return geteuid();
}
