#include "base/stream.h"

#include "base/planes.h"
#include "base/size.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static onda_status fail(const onda_stream *stream, const char *verb, int64_t result,
                        onda_error *error)
{
    int cause = result < 0 && result > -4096 ? (int)-result : EIO;
    return onda_fail_io(error, cause, "cannot %s '%.400s'", verb, stream->name);
}

/* The buffer is not zeroed, so that probing a file touches only one page. */
static onda_status ensure_buffer(onda_stream *stream, size_t capacity, onda_error *error)
{
    if (stream->io_thread || (stream->own_buffer && stream->capacity >= capacity)) {
        return ONDA_OK;
    }
    uint8_t *buffer = onda_os_alloc_aligned(capacity);
    if (!buffer) {
        return onda_fail_memory(error);
    }
    if (stream->own_buffer) {
        memcpy(buffer, stream->own_buffer, stream->end);
        onda_free_aligned(stream->own_buffer);
    }
    stream->buffer = stream->own_buffer = buffer;
    stream->capacity = capacity;
    return ONDA_OK;
}

/* A short file is read through a small buffer. With a whole window, glibc would give the memory
 * back to the system after each clip, and the page faults would cost more than the reading. A pipe
 * gets the whole window, since it can be rewound only within its buffer. */
static size_t capacity_for_reading(const onda_stream *stream, size_t wanted)
{
    const size_t small_bytes = (size_t)32 * 1024;
    const int64_t short_file_bytes = INT64_C(512) * 1024;
    bool is_small = stream->seekable && !stream->may_use_thread && wanted <= small_bytes &&
                    stream->position < short_file_bytes;
    return is_small ? small_bytes : ONDA_STREAM_WINDOW;
}

/* Discards the buffered bytes, and stops any I/O thread. */
static void discard_buffer(onda_stream *stream)
{
    onda_io_thread_stop(stream->io_thread);
    stream->io_thread = NULL;
    stream->buffer = stream->own_buffer;
    stream->start = stream->end = 0;
    stream->sequential_buffers = 0;
    stream->at_end = false;
}

/* Counts a buffer read or written, and starts the I/O thread once the access looks sequential. */
static void count_buffer(onda_stream *stream, onda_io_thread_work *work)
{
    const int min_sequential_buffers = 3;
    if (stream->may_use_thread && stream->seekable &&
        stream->sequential_buffers < min_sequential_buffers &&
        ++stream->sequential_buffers == min_sequential_buffers) {
        stream->io_thread =
            onda_io_thread_start(stream->writing ? 0 : ONDA_STREAM_WINDOW, work, stream);
    }
}

static onda_status raw_seek(onda_stream *stream, int64_t position, onda_error *error)
{
    int64_t result = stream->callbacks.seek(stream->user, stream->base + position, SEEK_SET);
    return result < 0 ? fail(stream, "seek in", result, error) : ONDA_OK;
}

/* Returns the number of bytes read, or a negative errno value. */
static int64_t raw_read(const onda_stream *stream, uint8_t *bytes, size_t count)
{
    int64_t got = -EINTR;
    while (got == -EINTR) {
        if (!stream->seekable && onda_is_stopped(stream->stop)) {
            return 0;
        }
        got = stream->callbacks.read ? stream->callbacks.read(stream->user, bytes, count) : -EBADF;
    }
    return got > (int64_t)count ? -EIO : got;
}

static onda_status read_buffer(void *stream, uint8_t *bytes, size_t *count, onda_error *error)
{
    int64_t got = raw_read(stream, bytes, *count);
    *count = got > 0 ? (size_t)got : 0;
    return got < 0 ? fail(stream, "read", got, error) : ONDA_OK;
}

static onda_status raw_write(const onda_stream *stream, const uint8_t *bytes, size_t count,
                             onda_error *error)
{
    for (size_t done = 0; done < count;) {
        int64_t put = stream->callbacks.write
                          ? stream->callbacks.write(stream->user, bytes + done, count - done)
                          : -EBADF;
        if (put <= 0 && put != -EINTR) {
            return fail(stream, "write", put, error);
        }
        done += put > 0 ? (size_t)put : 0;
    }
    return ONDA_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): onda_io_thread_work fixes the type. */
static onda_status write_buffer(void *stream, uint8_t *bytes, size_t *count, onda_error *error)
{
    return raw_write(stream, bytes, *count, error);
}

onda_status onda_stream_end_thread(onda_stream *stream, onda_error *error)
{
    bool has_read_ahead = stream->io_thread && !stream->writing;
    if (stream->io_thread) {
        discard_buffer(stream);
    }
    stream->may_use_thread = false;
    return has_read_ahead ? raw_seek(stream, stream->position, error) : ONDA_OK;
}

onda_status onda_stream_size(onda_stream *stream, int64_t *size, onda_error *error)
{
    *size = ONDA_UNKNOWN_LENGTH;
    if (!stream->seekable) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_stream_end_thread(stream, error));
    int64_t end = stream->callbacks.seek(stream->user, 0, SEEK_END);
    *size = end >= stream->base ? end - stream->base : ONDA_UNKNOWN_LENGTH;
    return raw_seek(stream, stream->position + (int64_t)(stream->end - stream->start), error);
}

static onda_status read_more(onda_stream *stream, size_t wanted, onda_error *error)
{
    const size_t header_bytes = 4096;
    /* Keep the stream's first bytes while there is room, so that even a pipe can be rewound. */
    bool holds_start = stream->position == (int64_t)stream->start;
    if (!holds_start || stream->start + wanted > stream->capacity) {
        stream->end -= stream->start;
        memmove(stream->buffer, stream->buffer + stream->start, stream->end);
        stream->start = 0;
    }
    size_t limit = stream->position == 0 ? onda_max(wanted, header_bytes) : stream->capacity;
    size_t count = limit - stream->end;
    ONDA_TRY(read_buffer(stream, stream->buffer + stream->end, &count, error));
    stream->end += count;
    count_buffer(stream, read_buffer);
    return ONDA_OK;
}

static onda_status receive_more(onda_stream *stream, onda_error *error)
{
    stream->buffer += stream->start;
    stream->end -= stream->start;
    stream->start = 0;
    return onda_io_thread_receive(stream->io_thread, &stream->buffer, &stream->end, error);
}

onda_status onda_stream_peek(onda_stream *stream, size_t wanted, onda_cursor *cursor,
                             onda_error *error)
{
    *cursor = (onda_cursor){.big_endian = cursor->big_endian};
    if (stream->is_read_in_place) {
        size_t at = onda_min_left(stream->memory_size, stream->position);
        cursor->bytes = stream->memory + at;
        cursor->left = onda_min(stream->memory_size - at, ONDA_STREAM_WINDOW);
        return ONDA_OK;
    }
    ONDA_TRY(ensure_buffer(stream, capacity_for_reading(stream, wanted), error));
    wanted = onda_min(wanted, ONDA_STREAM_WINDOW);
    while (stream->end - stream->start < wanted && !stream->at_end) {
        size_t had = stream->end - stream->start;
        ONDA_TRY(stream->io_thread ? receive_more(stream, error)
                                   : read_more(stream, wanted, error));
        stream->at_end = stream->end - stream->start == had;
    }
    cursor->bytes = stream->buffer + stream->start;
    cursor->left = stream->end - stream->start;
    return ONDA_OK;
}

void onda_stream_take(onda_stream *stream, size_t count)
{
    stream->start += stream->is_read_in_place ? 0 : count;
    stream->position += (int64_t)count;
}

onda_status onda_stream_read_some(onda_stream *stream, uint8_t *bytes, size_t count, size_t *got,
                                  onda_error *error)
{
    if (stream->start == stream->end && !stream->is_read_in_place && !stream->io_thread) {
        *got = stream->at_end ? 0 : count;
        ONDA_TRY(*got > 0 ? read_buffer(stream, bytes, got, error) : ONDA_OK);
        stream->start = stream->end = 0;
        stream->at_end = *got == 0;
        stream->position += (int64_t)*got;
        return ONDA_OK;
    }
    onda_cursor next = {0};
    ONDA_TRY(onda_stream_peek(stream, 1, &next, error));
    *got = onda_min(count, next.left);
    if (*got > 0) {
        memcpy(bytes, next.bytes, *got);
    }
    onda_stream_take(stream, *got);
    return ONDA_OK;
}

onda_status onda_stream_release_buffer(onda_stream *stream, onda_error *error)
{
    if (!stream->seekable || !stream->buffer) {
        return ONDA_OK;
    }
    onda_free_aligned(stream->own_buffer);
    stream->own_buffer = NULL;
    discard_buffer(stream);
    return raw_seek(stream, stream->position, error);
}

onda_status onda_stream_seek(onda_stream *stream, int64_t position, onda_error *error)
{
    int64_t ahead = position - stream->position;
    if (!stream->writing && ahead >= -(int64_t)stream->start &&
        ahead <= (int64_t)(stream->end - stream->start)) {
        stream->start = (size_t)((int64_t)stream->start + ahead);
        stream->position = position;
        return ONDA_OK;
    }
    if (stream->seekable) {
        ONDA_TRY(onda_stream_flush(stream, error));
        discard_buffer(stream);
        onda_status status = raw_seek(stream, position, error);
        if (status == ONDA_OK) {
            stream->position = position;
        } else { /* The discarded bytes must be read again. */
            (void)raw_seek(stream, stream->position, NULL);
        }
        return status;
    }
    if (ahead < 0 || stream->writing) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "cannot go back in '%.400s', which is a pipe", stream->name);
    }
    for (onda_cursor next = {.left = 1}; next.left > 0 && stream->position < position;) {
        ONDA_TRY(onda_stream_peek(stream, 1, &next, error));
        onda_stream_take(stream, onda_min_left(next.left, position - stream->position));
    }
    return ONDA_OK;
}

static onda_status drain_buffer(onda_stream *stream, bool waits, onda_error *error)
{
    size_t count = stream->end;
    stream->end = 0;
    onda_status status = stream->io_thread
                             ? onda_io_thread_send(stream->io_thread, count, waits, error)
                             : raw_write(stream, stream->buffer, count, error);
    if (!waits) {
        count_buffer(stream, write_buffer);
    }
    stream->buffer = stream->io_thread ? onda_io_thread_buffer(stream->io_thread) : stream->buffer;
    return status;
}

onda_status onda_stream_flush(onda_stream *stream, onda_error *error)
{
    return stream->writing ? drain_buffer(stream, true, error) : ONDA_OK;
}

onda_status onda_stream_reserve(onda_stream *stream, size_t wanted, uint8_t **bytes, size_t *room,
                                onda_error *error)
{
    /* Write to a pipe in small pieces, since its reader may be playing the audio live. */
    const size_t pipe_bytes = (size_t)16 * 1024;
    size_t limit = stream->seekable ? ONDA_STREAM_WINDOW : onda_max(pipe_bytes, wanted);
    limit = stream->io_thread ? ONDA_IO_THREAD_BYTES : limit;
    ONDA_TRY(ensure_buffer(stream, ONDA_STREAM_WINDOW, error));
    stream->writing = true;
    if (stream->end + wanted > limit) {
        ONDA_TRY(drain_buffer(stream, false, error));
    }
    *bytes = stream->buffer + stream->end;
    *room = limit - stream->end;
    return ONDA_OK;
}

void onda_stream_commit(onda_stream *stream, size_t count)
{
    stream->end += count;
    stream->position += (int64_t)count;
}

onda_status onda_stream_write(onda_stream *stream, const void *bytes, size_t count,
                              onda_error *error)
{
    for (size_t done = 0, room = 0; done < count; done += room) {
        uint8_t *to = NULL;
        ONDA_TRY(onda_stream_reserve(stream, 1, &to, &room, error));
        room = onda_min(room, count - done);
        memcpy(to, (const uint8_t *)bytes + done, room);
        onda_stream_commit(stream, room);
    }
    return ONDA_OK;
}

onda_status onda_stream_open_gap(onda_stream *stream, int64_t from, int64_t distance, bool *moved,
                                 onda_error *error)
{
    ONDA_TRY(onda_stream_flush(stream, error));
    *moved = false;
    for (int64_t end = stream->position; end > from;) {
        size_t count = onda_min_left(ONDA_STREAM_WINDOW, end - from);
        end -= (int64_t)count;
        ONDA_TRY(raw_seek(stream, end, error));
        for (size_t done = 0; done < count;) {
            int64_t got = raw_read(stream, stream->buffer + done, count - done);
            if (got <= 0) {
                return *moved ? fail(stream, "read back", got, error) : ONDA_OK;
            }
            done += (size_t)got;
        }
        *moved = true;
        ONDA_TRY(raw_seek(stream, end + distance, error));
        ONDA_TRY(raw_write(stream, stream->buffer, count, error));
    }
    stream->position += distance;
    return ONDA_OK;
}
