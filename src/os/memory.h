/* Aligned memory. */
#ifndef ONDA_OS_MEMORY_H
#define ONDA_OS_MEMORY_H

#include <stddef.h>

/* The size in bytes of a cache line, and of the widest vector. */
#define ONDA_ALIGNMENT 64

/* Allocates a multiple of ONDA_ALIGNMENT bytes at such an address, or returns NULL. */
void *onda_os_alloc_aligned(size_t bytes);

/* Releases aligned memory, which free() cannot do on Windows. Accepts NULL. */
void onda_free_aligned(void *memory);

#endif
