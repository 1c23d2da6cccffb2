#include "os/replace.h"

#include <errno.h>
#include <stdlib.h>

#define BUFFER_BYTES (256 * 1024)

static bool copy_range(int to, int from, int64_t start, int64_t end, char *buffer)
{
    for (int64_t at = start; at < end; at += BUFFER_BYTES) {
        size_t count = end - at < BUFFER_BYTES ? (size_t)(end - at) : BUFFER_BYTES;
        if (!onda_os_read_at(from, buffer, count, at) || !onda_os_write_at(to, buffer, count, at)) {
            return false;
        }
    }
    return true;
}

/* The bytes beyond the old end go first, since only they need new space. */
bool onda_os_copy_through_memory(int to, int from, int64_t size)
{
    int64_t old_size = onda_os_seek(to, 0, SEEK_END);
    char *buffer = old_size >= 0 ? malloc(BUFFER_BYTES) : NULL;
    if (!buffer) {
        return false;
    }
    bool has_space = copy_range(to, from, old_size, size, buffer);
    bool ok = has_space && copy_range(to, from, 0, size < old_size ? size : old_size, buffer);
    int cause = errno;
    if (!has_space) {
        onda_os_set_size(to, old_size);
    }
    free(buffer);
    errno = cause;
    return ok;
}
