/* A memory file that is only a sliding window on a longer file. torchaudio opens the first few
 * kilobytes of a stream. Before each read it drops the bytes before the FILE's position, refills
 * the buffer, and moves that position and `tell_off` back. Our decoders read ahead, so the bytes
 * are collected until the last refill, and are decoded then. */
#ifndef COMPAT_SOX_FORMATS_WINDOW_H
#define COMPAT_SOX_FORMATS_WINDOW_H

#include "formats/stdio_stream.h"

/* The struct stays zeroed for a file that cannot be a window. */
typedef struct window {
    size_t size;
    char *bytes; /* All the bytes collected so far. The owner frees them. */
    size_t count;
    bool has_moved;
} window;

typedef enum window_status {
    WINDOW_STILL,
    WINDOW_MOVING,
    WINDOW_ENDED,
    WINDOW_FAILED
} window_status;

/* Call this after reading the header of a memory file. It copies the buffer if that is small enough
 * to be a window. */
void window_prepare(window *self, stdio_stream *file);

/* Call this before each read. After WINDOW_ENDED, `bytes` holds the whole file. */
window_status window_follow(window *self, stdio_stream *file);

/* Returns whether, since the last call, a read on this thread returned nothing because of
 * WINDOW_MOVING. */
bool window_has_moved(void);

#endif
