/* Onda's readers and writers as a format's routines. */
#ifndef COMPAT_SOX_FORMATS_ONDA_FORMAT_H
#define COMPAT_SOX_FORMATS_ONDA_FORMAT_H

#include "common/block.h"

/* The routines that all of Onda's types share. With these as they are, a file's contents choose. */
extern const sox_format_handler_t any_onda_format;
bool is_onda_format(const sox_format_handler_t *handler);

/* Whether the audio of a file can pass in Onda's own form, in frames of so many channels. Then the
 * next two take the place of sox_read and sox_write. */
bool file_takes_planes(const sox_format_t *file, size_t channels);
int file_read_planes(sox_format_t *file, double *const *planes, size_t *frames);
int file_write_planes(sox_format_t *file, const double *const *planes, size_t frames);

#endif
