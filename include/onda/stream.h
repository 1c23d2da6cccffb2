/** @file
 * Byte streams, which let a reader or writer work on something other than a path. Pass a stream in
 * the options of onda_reader_open or onda_writer_open, and close it after you close the reader or
 * writer. A stream is used in one direction, and by one reader or writer at a time. */
#ifndef ONDA_STREAM_H
#define ONDA_STREAM_H

#include <onda/error.h>

/** A source or destination of bytes. */
typedef struct onda_stream onda_stream;

/** The functions behind a stream of your own. Each gets the `user` pointer that was passed to
 * onda_stream_open_callbacks, and returns a negative errno value on failure. Leave NULL those that
 * the stream cannot do. */
typedef struct onda_stream_callbacks {
    size_t size; /**< Set this to sizeof(onda_stream_callbacks). */
    /** Reads up to `count` bytes into `bytes`, and returns the number read. That may be fewer than
     * `count`, but is 0 only at the end. A writer calls this only to move the audio when the
     * header must grow, as when a WAV file passes 4 GiB. */
    int64_t (*read)(void *user, void *bytes, size_t count);
    /** Writes up to `count` bytes from `bytes`, and returns the number written, which is at least
     * 1. */
    int64_t (*write)(void *user, const void *bytes, size_t count);
    /** Moves the position as lseek does, and returns the new position. `whence` is SEEK_SET,
     * SEEK_CUR or SEEK_END. The audio file begins at the position that the stream has when it is
     * opened. */
    int64_t (*seek)(void *user, int64_t offset, int whence);
} onda_stream_callbacks;

/** Opens a stream that calls your functions.
 * @param stream Receives the stream, or NULL on failure. Close it with onda_stream_close.
 * @param name The stream's name in messages, or NULL for "stream". It is copied.
 * @param callbacks The functions. The struct is copied.
 * @param user A pointer that is passed to each function. It stays yours.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if there is neither a `read` nor a `write`.
 *     ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_stream_open_callbacks(onda_stream **stream, const char *name,
                                                const onda_stream_callbacks *callbacks, void *user,
                                                onda_error *error);

/** Opens a stream on a file, pipe or socket. Writing to a pipe that has no reader raises SIGPIPE,
 * as any write does.
 * @param stream Receives the stream, or NULL on failure. Close it with onda_stream_close.
 * @param name The stream's name in messages, or NULL for "stream". It is copied.
 * @param descriptor An open file descriptor. It stays yours: close it after the stream.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the descriptor is not open. ONDA_ERROR_MEMORY
 *     if an allocation failed. */
ONDA_API onda_status onda_stream_open_descriptor(onda_stream **stream, const char *name,
                                                 int descriptor, onda_error *error);

/** Opens a seekable stream that reads from your memory.
 * @param stream Receives the stream, or NULL on failure. Close it with onda_stream_close.
 * @param name The stream's name in messages, or NULL for "stream". It is copied.
 * @param bytes The contents. They are not copied, so they must outlive the stream.
 * @param count The size of `bytes`.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_stream_open_memory(onda_stream **stream, const char *name,
                                             const void *bytes, size_t count, onda_error *error);

/** Opens a seekable stream that writes to a growing buffer in memory. Get the result with
 * onda_stream_bytes.
 * @param stream Receives the stream, or NULL on failure. Close it with onda_stream_close.
 * @param name The stream's name in messages, or NULL for "stream". It is copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_stream_open_buffer(onda_stream **stream, const char *name,
                                             onda_error *error);

/** Returns the contents of a memory or buffer stream. A buffer holds a complete file once its
 * writer is closed.
 * @param stream The stream.
 * @param count Receives the number of bytes, or 0 for any other kind of stream.
 * @return The bytes, which are valid until the stream is next written or is closed. Do not free
 *     them. The result is NULL for any other kind of stream, and for a buffer that is still
 *     empty. */
ONDA_API const void *onda_stream_bytes(const onda_stream *stream, size_t *count);

/** Reads the rest of a stream as a text file. The text may be UTF-8, UTF-16 or Latin-1, with or
 * without a byte-order mark, and its lines may end in LF, CR LF or CR.
 * @param stream The stream.
 * @param text Receives the text, or NULL on failure. It is UTF-8 with LF line ends, and ends in a
 *     NUL. It belongs to you: release it with free().
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_DATA if the contents are not text, or exceed 64 MiB.
 *     ONDA_ERROR_IO if reading failed. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_stream_read_text(onda_stream *stream, char **text, onda_error *error);

/** Closes and frees a stream. A descriptor or memory that you supplied is left alone.
 * @param stream The stream, or NULL to do nothing. */
ONDA_API void onda_stream_close(onda_stream *stream);

#endif
