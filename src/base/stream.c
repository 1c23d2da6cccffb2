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

static onda_status need_buffer(onda_stream *stream, onda_error *error)
{
    /* Not zeroed, so that a file that is only probed touches one page. */
    stream->buffer =
        stream->buffer ? stream->buffer : aligned_alloc(ONDA_ALIGNMENT, ONDA_STREAM_WINDOW);
    return stream->buffer ? ONDA_OK : onda_fail_memory(error);
}

static onda_status seek_below(onda_stream *stream, int64_t position, onda_error *error)
{
    int64_t result = stream->callbacks.seek(stream->user, stream->base + position, SEEK_SET);
    return result < 0 ? fail(stream, "seek in", result, error) : ONDA_OK;
}

/* A negative errno on failure. */
static int64_t read_below(const onda_stream *stream, uint8_t *bytes, size_t count)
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

static onda_status write_below(void *user, const uint8_t *bytes, size_t count, onda_error *error)
{
    const onda_stream *stream = user;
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

onda_status onda_stream_size(onda_stream *stream, int64_t *size, onda_error *error)
{
    *size = ONDA_UNKNOWN_LENGTH;
    if (!stream->seekable) {
        return ONDA_OK;
    }
    int64_t end = stream->callbacks.seek(stream->user, 0, SEEK_END);
    *size = end >= stream->base ? end - stream->base : ONDA_UNKNOWN_LENGTH;
    return seek_below(stream, stream->position + (int64_t)(stream->end - stream->start), error);
}

onda_status onda_stream_peek(onda_stream *stream, size_t wanted, onda_cursor *cursor,
                             onda_error *error)
{
    const size_t header_bytes = 4096;
    *cursor = (onda_cursor){.big_endian = cursor->big_endian};
    ONDA_TRY(need_buffer(stream, error));
    wanted = onda_min(wanted, ONDA_STREAM_WINDOW);
    while (stream->end - stream->start < wanted && !stream->at_end) {
        /* The first bytes stay while there is room, so that even a pipe can go back over them. */
        bool holds_start = stream->position == (int64_t)stream->start;
        if (!holds_start || stream->start + wanted > ONDA_STREAM_WINDOW) {
            stream->end -= stream->start;
            memmove(stream->buffer, stream->buffer + stream->start, stream->end);
            stream->start = 0;
        }
        size_t limit = stream->position == 0 ? onda_max(wanted, header_bytes) : ONDA_STREAM_WINDOW;
        int64_t got = read_below(stream, stream->buffer + stream->end, limit - stream->end);
        if (got < 0) {
            return fail(stream, "read", got, error);
        }
        stream->end += (size_t)got;
        stream->at_end = got == 0;
    }
    cursor->bytes = stream->buffer + stream->start;
    cursor->left = stream->end - stream->start;
    return ONDA_OK;
}

void onda_stream_take(onda_stream *stream, size_t count)
{
    stream->start += count;
    stream->position += (int64_t)count;
}

onda_status onda_stream_rest(onda_stream *stream, onda_error *error)
{
    if (!stream->seekable || !stream->buffer) {
        return ONDA_OK;
    }
    free(stream->buffer);
    stream->buffer = NULL;
    stream->start = stream->end = 0;
    stream->at_end = false;
    return seek_below(stream, stream->position, error);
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
        ONDA_TRY(seek_below(stream, position, error));
        stream->position = position;
        stream->start = stream->end = 0;
        stream->at_end = false;
        return ONDA_OK;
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

static onda_status pass_on(onda_stream *stream, bool waits, onda_error *error)
{
    size_t count = stream->end;
    stream->end = 0;
    return stream->outbox ? onda_outbox_send(stream->outbox, count, waits, error)
                          : write_below(stream, stream->buffer, count, error);
}

onda_status onda_stream_flush(onda_stream *stream, onda_error *error)
{
    return stream->writing ? pass_on(stream, true, error) : ONDA_OK;
}

onda_status onda_stream_start_outbox(onda_stream *stream, onda_error *error)
{
    if (!stream->outbox) {
        ONDA_TRY(onda_stream_flush(stream, error));
        stream->outbox = onda_outbox_start(write_below, stream);
    }
    return ONDA_OK;
}

void onda_stream_stop_outbox(onda_stream *stream)
{
    stream->end = stream->outbox ? 0 : stream->end;
    onda_outbox_stop(stream->outbox);
    stream->outbox = NULL;
}

onda_status onda_stream_reserve(onda_stream *stream, size_t wanted, uint8_t **bytes, size_t *room,
                                onda_error *error)
{
    /* Whoever reads a pipe may be listening as it comes. */
    const size_t pipe_bytes = (size_t)16 * 1024;
    size_t limit = stream->seekable ? ONDA_STREAM_WINDOW : onda_max(pipe_bytes, wanted);
    limit = stream->outbox ? ONDA_OUTBOX_BYTES : limit;
    ONDA_TRY(need_buffer(stream, error));
    stream->writing = true;
    if (stream->end + wanted > limit) {
        ONDA_TRY(pass_on(stream, false, error));
    }
    *bytes = (stream->outbox ? onda_outbox_buffer(stream->outbox) : stream->buffer) + stream->end;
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
        ONDA_TRY(seek_below(stream, end, error));
        for (size_t done = 0; done < count;) {
            int64_t got = read_below(stream, stream->buffer + done, count - done);
            if (got <= 0) {
                return *moved ? fail(stream, "read back", got, error) : ONDA_OK;
            }
            done += (size_t)got;
        }
        *moved = true;
        ONDA_TRY(seek_below(stream, end + distance, error));
        ONDA_TRY(write_below(stream, stream->buffer, count, error));
    }
    stream->position += distance;
    return ONDA_OK;
}
