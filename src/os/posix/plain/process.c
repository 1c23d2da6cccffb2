#include "os/process.h"

#include <stddef.h>

/* POSIX has no huge pages. */
void *onda_os_prepare_heap(void)
{
    return NULL;
}
