/* The block's own address is kept just before the aligned one. */
#include "os/memory.h"

#include <stdint.h>
#include <stdlib.h>

void *onda_os_alloc_aligned(size_t bytes)
{
    char *block = malloc(bytes + ONDA_ALIGNMENT);
    if (!block) {
        return NULL;
    }
    void **memory = (void **)(block + ONDA_ALIGNMENT - (uintptr_t)block % ONDA_ALIGNMENT);
    memory[-1] = block;
    return memory;
}

void onda_free_aligned(void *memory)
{
    if (memory) {
        free(((void **)memory)[-1]);
    }
}
