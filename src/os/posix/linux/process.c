#include "os/process.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Faulting in a few hundred pages one at a time takes longer than converting a short clip. To get
 * huge pages instead, this grows glibc's heap with a large block, marks an aligned region of it
 * with madvise, and shrinks the block to end where that region begins. Later allocations then come
 * from the region. */
void *onda_os_prepare_heap(void)
{
#ifdef M_MMAP_THRESHOLD
    const size_t huge_page_bytes = (size_t)2 << 20;
    const size_t region_bytes = 4 * huge_page_bytes;
    mallopt(M_MMAP_THRESHOLD, 2 * (int)region_bytes);
    mallopt(M_TRIM_THRESHOLD, 2 * (int)region_bytes);
    char *block = malloc(huge_page_bytes + region_bytes);
    size_t gap = huge_page_bytes - (uintptr_t)block % huge_page_bytes;
    bool marked = block && madvise(block + gap, region_bytes, MADV_HUGEPAGE) == 0;
    void *rest = realloc(block, marked ? gap : 1);
    return rest ? rest : block;
#else
    return NULL;
#endif
}
