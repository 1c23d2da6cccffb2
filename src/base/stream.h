/* A buffered byte stream on top of callbacks. Codecs work directly in its buffer. A reader can peek
 * at bytes without consuming them, so that even a pipe can be probed. */
#ifndef ONDA_BASE_STREAM_H
#define ONDA_BASE_STREAM_H

#include "base/bytes.h"
#include "base/error.h"
#include "base/io_thread.h"

#include <onda/stream.h>

#include <signal.h>

/* The maximum number of bytes that can be peeked at, or reserved, at once. */
#ifndef ONDA_STREAM_WINDOW
#define ONDA_STREAM_WINDOW ((size_t)128 * 1024)
#endif

struct onda_stream {
    char *name;
    onda_stream_callbacks callbacks;
    void *user;
    const volatile sig_atomic_t *stop;
    bool seekable;
    int64_t base; /* The callbacks' offset that corresponds to position 0. */
    int64_t position;

    uint8_t *buffer; /* Either `own_buffer` or one of the I/O thread's buffers. */
    uint8_t *own_buffer;
    size_t capacity; /* The size of `own_buffer`. */
    size_t start; /* The bytes from `start` to `end` have not been consumed, or written out, yet. */
    size_t end;
    bool writing;
    bool at_end;

    /* Allows an I/O thread during long sequential reading or writing of a seekable stream. A failed
     * write is then reported by a later call, and flushing and seeking wait for the thread. */
    bool may_use_thread;
    int sequential_buffers; /* The buffers read or written since the last seek. */
    onda_io_thread *io_thread;

    /* The state of the built-in callbacks, for descriptors and memory. */
    int descriptor; /* Negative if there is none. */
    bool owns_descriptor;
    const uint8_t *memory;
    bool is_read_in_place; /* `memory` never changes, so it is used instead of a buffer. */
    onda_builder output;
    size_t memory_size;
    size_t memory_position;
};

/* Whether the caller gave a stop flag, and has set it. */
static inline bool onda_is_stopped(const volatile sig_atomic_t *stop)
{
    return stop && *stop;
}

/* Sets *size to the stream's size in bytes, or to ONDA_UNKNOWN_LENGTH. */
onda_status onda_stream_size(onda_stream *stream, int64_t *size, onda_error *error);

/* Points the cursor at all the buffered bytes, without consuming them. There are fewer than
 * `wanted` only at the end of the stream. */
onda_status onda_stream_peek(onda_stream *stream, size_t wanted, onda_cursor *cursor,
                             onda_error *error);
/* Consumes `count` of the bytes that were peeked at. */
void onda_stream_take(onda_stream *stream, size_t count);

/* Takes up to `count` bytes into the caller's memory; none only at the end. Once the buffer is
 * empty it reads past it, so that a pipe cannot go back over these bytes. */
onda_status onda_stream_read_some(onda_stream *stream, uint8_t *bytes, size_t count, size_t *got,
                                  onda_error *error);

/* Frees the buffer until it is next needed. It does nothing if the stream cannot seek, because the
 * buffered bytes could not be read again. */
onda_status onda_stream_release_buffer(onda_stream *stream, onda_error *error);

/* Moves to a byte position. An input that cannot seek moves forward by reading, stopping at its
 * end, and moves back only within its buffer. */
onda_status onda_stream_seek(onda_stream *stream, int64_t position, onda_error *error);

/* Sets *bytes and *room to free buffer space of at least `wanted` bytes. Fill it, and then pass the
 * number of bytes used to onda_stream_commit. */
onda_status onda_stream_reserve(onda_stream *stream, size_t wanted, uint8_t **bytes, size_t *room,
                                onda_error *error);
void onda_stream_commit(onda_stream *stream, size_t count);
onda_status onda_stream_write(onda_stream *stream, const void *bytes, size_t count,
                              onda_error *error);
onda_status onda_stream_flush(onda_stream *stream, onda_error *error);

/* Stops any I/O thread and clears `may_use_thread`. Output that was not flushed is discarded. */
onda_status onda_stream_end_thread(onda_stream *stream, onda_error *error);

/* Moves the bytes written from `from` onwards towards the end by `distance`. If the stream cannot
 * read them back, it changes nothing and sets *moved to false. */
onda_status onda_stream_open_gap(onda_stream *stream, int64_t from, int64_t distance, bool *moved,
                                 onda_error *error);

/* Opens a path for reading. The stream owns the descriptor. */
onda_status onda_stream_open_path(onda_stream **stream, const char *path, onda_error *error);

#endif
