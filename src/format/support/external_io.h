/* A file's byte stream in the form that a library's callbacks need. The first failure that a
 * callback meets is kept in the file's `failure`. */
#ifndef ONDA_FORMAT_SUPPORT_EXTERNAL_IO_H
#define ONDA_FORMAT_SUPPORT_EXTERNAL_IO_H

#include "format/core/file.h"

/* These treat the `data_bytes` bytes from `data_start` as a whole file, and return -1 on failure. A
 * read returns the bytes that are buffered, and 0 only at the end. */
int64_t onda_external_read(onda_file *file, void *bytes, size_t count);
/* For a library that treats a short read as the end: reads until it has `count` bytes or reaches
 * the end. It never returns -1. */
size_t onda_external_read_all(onda_file *file, void *bytes, size_t count);
int64_t onda_external_seek(onda_file *file, int64_t offset, int whence);
int64_t onda_external_tell(const onda_file *file);

bool onda_external_write(onda_file *file, const void *bytes, size_t count);
/* Writes the builder's bytes, and then frees and zeroes the builder. */
onda_status onda_external_write_built(onda_file *file, onda_builder *built, onda_error *error);
/* Overwrites bytes that were written earlier, and restores the stream's position. */
onda_status onda_external_rewrite(onda_file *file, int64_t position, const void *bytes,
                                  size_t count, onda_error *error);

#endif
