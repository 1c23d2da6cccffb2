#include "common/spool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MAX_MEMORY_BYTES ((size_t)4 << 20)

static int move_to_file(spool *store, const log_context *logger)
{
    const char *given = store->temp_directory;
    const char *folder = given && *given ? given : onda_os_scratch_folder();
    if (!store->has_file) {
        store->descriptor = onda_os_open_scratch(folder);
        store->has_file = store->descriptor >= 0;
    }
    if (!store->has_file || !onda_os_write_at(store->descriptor, store->recent.text,
                                              store->recent.size, (int64_t)store->file_bytes)) {
        return fail(logger, "cannot write a temporary file in '%.400s': %s", folder,
                    strerror(errno));
    }
    store->file_bytes += store->recent.size;
    store->recent.size = 0;
    return 0;
}

/* An item is stored as its size, its header, and its strings with their NULs. */
int spool_add(spool *store, const log_context *logger, const void *header, size_t header_bytes,
              const char *const *strings, size_t count, uint64_t *place)
{
    size_t size = header_bytes;
    for (size_t i = 0; i < count; i++) {
        size += strlen(strings[i]) + 1;
    }
    TRY(store->recent.size > MAX_MEMORY_BYTES ? move_to_file(store, logger) : 0);
    append_bytes(&store->recent, &size, sizeof size);
    *place = store->file_bytes + store->recent.size;
    append_bytes(&store->recent, header, header_bytes);
    for (size_t i = 0; i < count; i++) {
        append_bytes(&store->recent, strings[i], strlen(strings[i]) + 1);
    }
    return store->recent.has_failed ? out_of_memory(logger) : 0;
}

static bool read_bytes(const spool *store, uint64_t offset, void *bytes, size_t count)
{
    if (offset >= store->file_bytes) {
        memcpy(bytes, store->recent.text + (offset - store->file_bytes), count);
        return true;
    }
    return onda_os_read_at(store->descriptor, bytes, count, (int64_t)offset);
}

int spool_get(const spool *store, const log_context *logger, uint64_t place, void *header,
              size_t header_bytes, const char **strings, size_t count, text_buffer *storage)
{
    size_t size = 0;
    clear_text(storage);
    if (!read_bytes(store, place - sizeof size, &size, sizeof size) ||
        !reserve_text(storage, size) || !read_bytes(store, place, storage->text, size)) {
        return fail(logger, "cannot read a temporary file back: %s", strerror(errno));
    }
    memcpy(header, storage->text, header_bytes);
    const char *next = storage->text + header_bytes;
    for (size_t i = 0; i < count; i++) {
        strings[i] = next;
        next += strlen(next) + 1;
    }
    return 0;
}

void free_spool(spool *store)
{
    free(store->recent.text);
    if (store->has_file) {
        onda_os_close(store->descriptor);
    }
}
