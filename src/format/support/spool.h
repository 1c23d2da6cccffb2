/* A nameless temporary file, for formats that cannot be read or written in one pass. */
#ifndef ONDA_FORMAT_SUPPORT_SPOOL_H
#define ONDA_FORMAT_SUPPORT_SPOOL_H

#include "format/support/pcm_container.h"

/* If the input cannot seek, copies the rest of it to a spool. Reading then continues from position
 * 0 of that copy. */
onda_status onda_spool_input(onda_file *file, onda_error *error);

onda_status onda_spool_open(onda_stream **spool, onda_error *error);
/* Seeks to the start of the spool, and switches it to reading. */
onda_status onda_spool_rewind(onda_stream *spool, onda_error *error);
/* Copies `count` bytes, or as many as there are. */
onda_status onda_stream_copy(onda_stream *to, onda_stream *from, int64_t count, onda_error *error);

/* Writing routines that collect PCM samples in a spool, from which `finish_writing` then builds the
 * file. The format's state must begin with an `onda_stream *`. */
onda_status onda_spool_start_writing(onda_file *file, onda_error *error);
onda_status onda_spool_write(onda_file *file, const double *const *planes, size_t frames,
                             onda_error *error);
void onda_spool_stop(onda_file *file);

#define ONDA_SPOOL_ROUTINES                                                                        \
    .start_writing = onda_spool_start_writing, .write = onda_spool_write, .stop = onda_spool_stop

static inline onda_stream *onda_spool_of(const onda_file *file)
{
    return *(onda_stream **)file->state;
}

/* Copies the whole spool to the file's stream. */
onda_status onda_spool_copy_out(onda_file *file, onda_error *error);

#endif
