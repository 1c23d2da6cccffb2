#include "support/allocation.h"

WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
