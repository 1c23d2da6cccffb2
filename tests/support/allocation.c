/* The linker sends every allocation in a test program through here. */
#include "support/allocation.h"

#include "support/support.h"

#include <errno.h>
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

bool take_allocation(void)
{
    bool succeeds = count++ != failing_index;
    errno = succeeds ? errno : ENOMEM;
    return succeeds;
}

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t items, size_t size), (items, size))
WRAP(realloc, (void *memory, size_t size), (memory, size))
WRAP(strdup, (const char *text), (text))
