/* Byte streams: what a reader or writer works on when it is not given a path. Pass one in the
 * options of onda_reader_open or onda_writer_open, and close it after closing them. A stream serves
 * one direction and one reader or writer at a time. `name` is copied, and stands in messages. */
#ifndef ONDA_STREAM_H
#define ONDA_STREAM_H

#include <onda/error.h>

typedef struct onda_stream onda_stream;

/* Each returns a negative errno value on failure. Leave out those that the stream cannot do. A
 * writer uses `read` only to make room for a longer header, as when a WAV passes 4 GiB. */
typedef struct onda_stream_callbacks {
    size_t size;
    /* Returns how many bytes it read, which may be fewer than asked for: 0 only at the end. */
    int64_t (*read)(void *user, void *bytes, size_t count);
    /* Returns how many bytes it wrote: at least one. */
    int64_t (*write)(void *user, const void *bytes, size_t count);
    /* As lseek: `whence` is SEEK_SET, SEEK_CUR or SEEK_END, and it returns the new position. The
     * audio file begins wherever the position is when the stream is opened. */
    int64_t (*seek)(void *user, int64_t offset, int whence);
} onda_stream_callbacks;

/* Errors of all four: MEMORY, ARGUMENT. */
ONDA_API onda_status onda_stream_open_callbacks(onda_stream **stream, const char *name,
                                                const onda_stream_callbacks *callbacks, void *user,
                                                onda_error *error);

/* A file, pipe or socket. The descriptor stays yours to close. Writing to a pipe that nobody reads
 * raises SIGPIPE, as any write does. */
ONDA_API onda_status onda_stream_open_descriptor(onda_stream **stream, const char *name,
                                                 int descriptor, onda_error *error);

/* Reads `count` bytes, which are not copied and must outlive the stream. */
ONDA_API onda_status onda_stream_open_memory(onda_stream **stream, const char *name,
                                             const void *bytes, size_t count, onda_error *error);

/* Collects what is written in memory that grows as needed. */
ONDA_API onda_status onda_stream_open_buffer(onda_stream **stream, const char *name,
                                             onda_error *error);

/* The bytes of a memory or buffer stream: a whole file once its writer is closed. They last until
 * the next write, or until the stream is closed. NULL and 0 for any other stream. */
ONDA_API const void *onda_stream_bytes(const onda_stream *stream, size_t *count);

/* Reads the rest as a text file that a person saved: UTF-8, UTF-16 or Latin-1, with or without a
 * byte-order mark, and with any line ends. *text is UTF-8 whose lines end in "\n", for free().
 * Errors: IO, MEMORY; DATA for over 64 MiB, or for what is not text. */
ONDA_API onda_status onda_stream_read_text(onda_stream *stream, char **text, onda_error *error);

ONDA_API void onda_stream_close(onda_stream *stream);

#endif
