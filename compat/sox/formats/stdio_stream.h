/* An Onda stream on a FILE that the caller can see, and may move. */
#ifndef COMPAT_SOX_FORMATS_STDIO_STREAM_H
#define COMPAT_SOX_FORMATS_STDIO_STREAM_H

#include "common/library.h"

#include <stdio.h>

typedef struct stdio_stream {
    onda_stream *stream; /* To be closed. */
    FILE *fp;
    bool is_input;
    sox_uint64_t *tell; /* Kept at the position of `fp`, unless NULL. */
    /* In bytes of the audio file. A caller who empties a memory stream as it fills moves `base`,
     * where the FILE's position 0 is, and `kept`, before which nothing can be changed any more. */
    int64_t at;
    int64_t fp_at;
    int64_t end;
    int64_t base;
    int64_t kept;
} stdio_stream;

/* `self` must stay where it is. The mode is 'r' or 'w'. */
onda_status stdio_stream_open(stdio_stream *self, FILE *fp, const char *name, char mode,
                              bool can_seek, onda_error *error);

/* After the last write, leaves the FILE at the end of the bytes. */
void stdio_stream_finish(stdio_stream *self);

#endif
