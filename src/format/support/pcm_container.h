/* The routines of a format that is a header followed by plain samples. */
#ifndef ONDA_FORMAT_SUPPORT_PCM_CONTAINER_H
#define ONDA_FORMAT_SUPPORT_PCM_CONTAINER_H

#include "format/core/file.h"

/* Shows exactly `size` bytes of header, in the cursor's byte order, without taking them. */
onda_status onda_peek_header(onda_file *file, size_t size, onda_cursor *cursor, onda_error *error);

/* Reads `size` bytes of text as tags, a line each, and moves past them. */
onda_status onda_read_tag_lines(onda_file *file, int64_t size, onda_error *error);

/* Ends start_reading, with the info filled in and the stream at the audio. Applies the caller's
 * overrides, and settles the length. `data_bytes` may be ONDA_UNKNOWN_LENGTH. */
onda_status onda_container_begin(onda_file *file, int64_t data_bytes, onda_error *error);

onda_status onda_container_read(onda_file *file, size_t wanted, onda_block *block,
                                onda_error *error);
onda_status onda_container_seek(onda_file *file, int64_t frame, onda_error *error);
onda_status onda_container_start_writing(onda_file *file, onda_error *error);
onda_status onda_container_write(onda_file *file, const double *const *planes, size_t frames,
                                 onda_error *error);
onda_status onda_container_finish_writing(onda_file *file, onda_error *error);
/* Makes the header true of the audio so far, if it can be done in place. */
onda_status onda_container_update_header(onda_file *file, onda_error *error);

#define ONDA_CONTAINER_READ_ROUTINES                                                               \
    .read = onda_container_read, .seek = onda_container_seek, .may_read_ahead = true

#define ONDA_CONTAINER_ROUTINES                                                                    \
    ONDA_CONTAINER_READ_ROUTINES, .start_writing = onda_container_start_writing,                   \
                                  .write = onda_container_write,                                   \
                                  .finish_writing = onda_container_finish_writing,                 \
                                  .checkpoint = onda_container_update_header

#endif
