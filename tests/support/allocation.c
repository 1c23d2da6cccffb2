/* The linker sends every allocation in a test program through here. */
#include "support/support.h"

#include <stdatomic.h>

static atomic_size_t count;
static atomic_size_t failing_index = SIZE_MAX;

size_t allocation_count(void)
{
    return count;
}

void fail_allocation(long index)
{
    failing_index = index < 0 ? SIZE_MAX : count + (size_t)index;
}

#define WRAP(name, parameters, arguments)                                                          \
    void *real_##name parameters __asm__("__real_" #name);                                         \
    __attribute__((visibility("default"))) void *wrap_##name parameters __asm__("__wrap_" #name);  \
    void *wrap_##name parameters                                                                   \
    {                                                                                              \
        return count++ == failing_index ? NULL : real_##name arguments;                            \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t items, size_t size), (items, size))
WRAP(realloc, (void *memory, size_t size), (memory, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(strdup, (const char *text), (text))
