/* A file's byte stream in the form that a library's callbacks need. The first failure that a
 * callback meets is kept in the file's `failure`. */
#ifndef ONDA_FORMAT_SUPPORT_EXTERNAL_IO_H
#define ONDA_FORMAT_SUPPORT_EXTERNAL_IO_H

#include "format/core/file.h"

/* These see the data_bytes from data_start as a whole file, and return -1 on failure. Reading gives
 * what is at hand, which is nothing only at the end. */
int64_t onda_external_read(onda_file *file, void *bytes, size_t count);
/* For a library that takes a short read for the end: all the bytes that there are, and never -1. */
size_t onda_external_read_all(onda_file *file, void *bytes, size_t count);
int64_t onda_external_seek(onda_file *file, int64_t offset, int whence);
int64_t onda_external_tell(const onda_file *file);

bool onda_external_write(onda_file *file, const void *bytes, size_t count);
/* Writes what was built, and frees it. */
onda_status onda_external_write_built(onda_file *file, onda_builder *built, onda_error *error);
/* Overwrites bytes that were written before, and comes back. */
onda_status onda_external_rewrite(onda_file *file, int64_t position, const void *bytes,
                                  size_t count, onda_error *error);

#endif
