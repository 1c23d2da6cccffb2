/* Wraps Onda's readers and writers in libsox's format callbacks. */
#ifndef COMPAT_SOX_FORMATS_ONDA_FORMAT_H
#define COMPAT_SOX_FORMATS_ONDA_FORMAT_H

#include "common/block.h"

/* The callbacks that all of Onda's types share. With this handler, the file's contents decide its
 * type. */
extern const sox_format_handler_t any_onda_format;
bool is_onda_format(const sox_format_handler_t *handler);

/* Returns whether the file can pass planar doubles with this many channels. If so, the next two
 * functions can replace sox_read and sox_write. */
bool file_takes_planes(const sox_format_t *file, size_t channels);
int file_read_planes(sox_format_t *file, double *const *planes, size_t *frames);
int file_write_planes(sox_format_t *file, const double *const *planes, size_t frames);

#endif
