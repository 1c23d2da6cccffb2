/* Finds a track's length, and positions within it, with as little reading and decoding as gives the
 * exact answer: by the container's index, else by counting packets, else by decoding them. */
#ifndef ONDA_FORMAT_LIBAV_SEEK_H
#define ONDA_FORMAT_LIBAV_SEEK_H

#include "format/libav/session.h"

/* Sets the file's length, given a session that has just started. If the session has to move for
 * that, it is closed afterwards. */
onda_status onda_libav_measure(onda_file *file, onda_error *error);

/* As a format's `seek`. */
onda_status onda_libav_seek(onda_file *file, int64_t frame, onda_error *error);

#endif
