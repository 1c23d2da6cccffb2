/* A spool stores items that are added once and read back later. It holds a few megabytes in memory
 * and the rest in a temporary file, so that a batch of any size needs little memory. */
#ifndef ONDA_TOOL_COMMON_SPOOL_H
#define ONDA_TOOL_COMMON_SPOOL_H

#include "common/text.h"

/* A zeroed spool is empty. */
typedef struct spool {
    const char *temp_directory; /* NULL stands for $TMPDIR, or else /tmp. */
    text_buffer recent;         /* The items that are not yet in the file. */
    uint64_t file_bytes;
    bool has_file;
    int descriptor;
} spool;

/* Adds an item that consists of a header and `count` strings, and sets *place to a number above 0
 * that identifies it. Later items have higher numbers. Returns an exit status. */
int spool_add(spool *store, const log_context *logger, const void *header, size_t header_bytes,
              const char *const *strings, size_t count, uint64_t *place);

/* Reads an item back. The strings point into `storage`. Several threads may read at once, if none
 * adds. Returns an exit status. */
int spool_get(const spool *store, const log_context *logger, uint64_t place, void *header,
              size_t header_bytes, const char **strings, size_t count, text_buffer *storage);

void free_spool(spool *store);

#endif
