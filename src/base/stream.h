/* Buffered bytes over callbacks. Codecs work straight in the buffer, and a reader can look ahead
 * without taking, which lets it probe a pipe. */
#ifndef ONDA_BASE_STREAM_H
#define ONDA_BASE_STREAM_H

#include "base/bytes.h"
#include "base/error.h"
#include "base/io_thread.h"

#include <onda/stream.h>

#include <signal.h>

/* The most that can be looked at, or reserved, at once. */
#ifndef ONDA_STREAM_WINDOW
#define ONDA_STREAM_WINDOW ((size_t)128 * 1024)
#endif

struct onda_stream {
    char *name;
    onda_stream_callbacks callbacks;
    void *user;
    const volatile sig_atomic_t *stop;
    bool seekable;
    int64_t base; /* Where position 0 is for the callbacks. */
    int64_t position;

    uint8_t *buffer; /* Its own, or the io_thread's. */
    uint8_t *own_buffer;
    size_t start; /* The bytes not yet taken, or not yet written, end at `end`. */
    size_t end;
    bool writing;
    bool at_end;

    bool may_use_thread;
    int sequential_buffers; /* Read or written since the last seek. */
    onda_io_thread *io_thread;

    /* What the library's own callbacks work on. */
    int descriptor; /* Negative if there is none. */
    bool owns_descriptor;
    const uint8_t *memory;
    bool is_read_in_place; /* `memory` never changes, so it takes the place of the buffer. */
    onda_builder output;
    size_t memory_size;
    size_t memory_position;
};

/* Whether the caller gave a stop flag, and has set it. */
static inline bool onda_is_stopped(const volatile sig_atomic_t *stop)
{
    return stop && *stop;
}

/* The size in bytes, or ONDA_UNKNOWN_LENGTH. */
onda_status onda_stream_size(onda_stream *stream, int64_t *size, onda_error *error);

/* Shows all the bytes at hand, which are fewer than `wanted` only at the end. */
onda_status onda_stream_peek(onda_stream *stream, size_t wanted, onda_cursor *cursor,
                             onda_error *error);
void onda_stream_take(onda_stream *stream, size_t count);

/* Takes up to `count` bytes into the caller's memory; none only at the end. Once the buffer is
 * empty it reads past it, so that a pipe cannot go back over these bytes. */
onda_status onda_stream_read_some(onda_stream *stream, uint8_t *bytes, size_t count, size_t *got,
                                  onda_error *error);

/* Gives the buffer back until it is next needed, if the stream can seek to what was in it. */
onda_status onda_stream_release_buffer(onda_stream *stream, onda_error *error);

/* Where it cannot seek it goes forward by reading, as far as there is, and back only over
 * what is still in the buffer. */
onda_status onda_stream_seek(onda_stream *stream, int64_t position, onda_error *error);

/* Gives room for at least `wanted` bytes; then say how many were put there. */
onda_status onda_stream_reserve(onda_stream *stream, size_t wanted, uint8_t **bytes, size_t *room,
                                onda_error *error);
void onda_stream_commit(onda_stream *stream, size_t count);
onda_status onda_stream_write(onda_stream *stream, const void *bytes, size_t count,
                              onda_error *error);
onda_status onda_stream_flush(onda_stream *stream, onda_error *error);

/* Ends any use of a thread, which `may_use_thread` allows for a long run of reading or writing in a
 * stream that can seek. A failed write then shows at a later call, and flushing and seeking wait
 * for the thread. This drops what it was not made to flush. */
onda_status onda_stream_end_thread(onda_stream *stream, onda_error *error);

/* Moves all that was written from `from` on further up by `distance`. Sets *moved to false, having
 * changed nothing, if the stream cannot read it back. */
onda_status onda_stream_open_gap(onda_stream *stream, int64_t from, int64_t distance, bool *moved,
                                 onda_error *error);

/* Opens a path for reading. The stream owns the descriptor. */
onda_status onda_stream_open_path(onda_stream **stream, const char *path, onda_error *error);

#endif
