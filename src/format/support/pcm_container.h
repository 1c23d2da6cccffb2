/* The shared routines of the formats that are a header followed by PCM samples or codec blocks. */
#ifndef ONDA_FORMAT_SUPPORT_PCM_CONTAINER_H
#define ONDA_FORMAT_SUPPORT_PCM_CONTAINER_H

#include "format/core/file.h"

/* Points the cursor at exactly `size` bytes of header, without consuming them, or fails if the file
 * is shorter. The cursor keeps its byte order. */
onda_status onda_peek_header(onda_file *file, size_t size, onda_cursor *cursor, onda_error *error);

/* Consumes `size` bytes of text, and adds a tag for each line. */
onda_status onda_read_tag_lines(onda_file *file, int64_t size, onda_error *error);

/* Call this last in `start_reading`, with the info filled in and the stream at the audio. It
 * applies the caller's overrides and determines the length. `data_bytes` may be
 * ONDA_UNKNOWN_LENGTH. */
onda_status onda_container_begin(onda_file *file, int64_t data_bytes, onda_error *error);

onda_status onda_container_read(onda_file *file, size_t wanted, onda_block *block,
                                onda_error *error);
onda_status onda_container_seek(onda_file *file, int64_t frame, onda_error *error);
onda_status onda_container_start_writing(onda_file *file, onda_error *error);
onda_status onda_container_write(onda_file *file, const double *const *planes, size_t frames,
                                 onda_error *error);
onda_status onda_container_finish_writing(onda_file *file, onda_error *error);
/* Rewrites the header for the audio written so far, if that can be done in place. */
onda_status onda_container_update_header(onda_file *file, onda_error *error);

#define ONDA_CONTAINER_READ_ROUTINES                                                               \
    .read = onda_container_read, .seek = onda_container_seek, .may_read_ahead = true

#define ONDA_CONTAINER_ROUTINES                                                                    \
    ONDA_CONTAINER_READ_ROUTINES, .start_writing = onda_container_start_writing,                   \
                                  .write = onda_container_write,                                   \
                                  .finish_writing = onda_container_finish_writing,                 \
                                  .checkpoint = onda_container_update_header

#endif
