#include "os/memory.h"

#include <stdlib.h>

/* A sanitized build returns an address within its block, as Windows does, so that the tests catch a
 * plain free() of it. */
#ifdef ONDA_SANITIZED
#define OFFSET_BYTES ONDA_ALIGNMENT
#else
#define OFFSET_BYTES 0
#endif

void *onda_os_alloc_aligned(size_t bytes)
{
    char *block = aligned_alloc(ONDA_ALIGNMENT, bytes + OFFSET_BYTES);
    return block ? block + OFFSET_BYTES : NULL;
}

void onda_free_aligned(void *memory)
{
    if (memory) {
        free((char *)memory - OFFSET_BYTES);
    }
}
