/* A memory file that is only a window on a longer one. torchaudio opens the first few kilobytes of
 * a stream and, before each read, drops the bytes before the FILE's position, fills the buffer up,
 * and sets that position and `tell_off` back. Decoders read ahead, so the bytes are gathered until
 * the last of them has come, and are decoded then. */
#ifndef COMPAT_SOX_FORMATS_WINDOW_H
#define COMPAT_SOX_FORMATS_WINDOW_H

#include "formats/stdio_stream.h"

/* A zeroed one is for a file that is no window. */
typedef struct window {
    size_t size;
    char *bytes; /* For free(). At first the buffer as it was, then all that has come. */
    size_t count;
    bool has_moved;
} window;

typedef enum window_status {
    WINDOW_STILL,
    WINDOW_MOVING,
    WINDOW_ENDED,
    WINDOW_FAILED
} window_status;

/* After the header has been read from a memory file: gets ready, if it is small enough to be one.
 */
void window_prepare(window *self, stdio_stream *file);

/* Before each read. After WINDOW_ENDED, `bytes` holds the whole file. */
window_status window_follow(window *self, stdio_stream *file);

/* Whether a read on this thread has given nothing because of WINDOW_MOVING, since the last call. */
bool window_has_moved(void);

#endif
