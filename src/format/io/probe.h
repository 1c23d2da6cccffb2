/* Finding the format of a file that is to be read. */
#ifndef ONDA_FORMAT_IO_PROBE_H
#define ONDA_FORMAT_IO_PROBE_H

#include "format/core/file.h"

/* Opens the path unless the file has a stream, finds the format, and starts it. */
onda_status onda_probe_and_start(onda_file *file, const char *path, onda_error *error);

#endif
