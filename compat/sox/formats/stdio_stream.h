/* An Onda stream over a FILE that the caller can also see and reposition. */
#ifndef COMPAT_SOX_FORMATS_STDIO_STREAM_H
#define COMPAT_SOX_FORMATS_STDIO_STREAM_H

#include "common/library.h"

#include <stdio.h>

typedef struct stdio_stream {
    onda_stream *stream; /* The owner closes it. */
    FILE *fp;
    bool is_input;
    sox_uint64_t *tell; /* If not NULL, it is updated to the position of `fp`. */
    /* These are byte offsets in the audio file. A caller may empty a memory stream while it is
     * written. Then `base` is the offset of the FILE's position 0, and bytes before `kept` can no
     * longer be changed. */
    int64_t at;
    int64_t fp_at;
    int64_t end;
    int64_t base;
    int64_t kept;
} stdio_stream;

/* The stream keeps a pointer to `self`, which must not move. The mode is 'r' or 'w'. */
onda_status stdio_stream_open(stdio_stream *self, FILE *fp, const char *name, char mode,
                              bool can_seek, onda_error *error);

/* After the last write, leaves the FILE at the end of the bytes. */
void stdio_stream_finish(stdio_stream *self);

#endif
