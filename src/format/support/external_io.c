#include "format/support/external_io.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int64_t onda_external_tell(const onda_file *file)
{
    return file->stream->position - file->data_start;
}

int64_t onda_external_read(onda_file *file, void *bytes, size_t count)
{
    onda_error *failure = &file->failure;
    if (!failure->status && file->find_more && onda_external_tell(file) >= file->data_bytes) {
        file->find_more(file, failure);
    }
    if (file->data_bytes >= 0) {
        count = onda_min_left(count, file->data_bytes - onda_external_tell(file));
    }
    onda_cursor next = {0};
    if (failure->status || (count > 0 && onda_stream_peek(file->stream, 1, &next, failure))) {
        return -1;
    }
    count = onda_min(count, next.left);
    if (count > 0) {
        memcpy(bytes, next.bytes, count);
    }
    onda_stream_take(file->stream, count);
    return (int64_t)count;
}

size_t onda_external_read_all(onda_file *file, void *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        int64_t got = onda_external_read(file, (char *)bytes + done, count - done);
        if (got <= 0) {
            break;
        }
        done += (size_t)got;
    }
    return done;
}

int64_t onda_external_seek(onda_file *file, int64_t offset, int whence)
{
    int64_t from = whence == SEEK_CUR ? onda_external_tell(file) : file->data_bytes;
    from = whence == SEEK_SET ? 0 : from;
    if (!file->stream->seekable || file->failure.status || offset < -from ||
        offset > ONDA_MAX_FRAMES) {
        return -1;
    }
    /* A file system may reject a position far past the end, so stop at the end. */
    int64_t to = from + offset;
    to = file->data_bytes >= 0 && to > file->data_bytes ? file->data_bytes : to;
    return onda_stream_seek(file->stream, file->data_start + to, &file->failure) ? -1 : to;
}

bool onda_external_write(onda_file *file, const void *bytes, size_t count)
{
    return !file->failure.status && !onda_stream_write(file->stream, bytes, count, &file->failure);
}

onda_status onda_external_write_built(onda_file *file, onda_builder *built, onda_error *error)
{
    onda_status status = built->failed
                             ? onda_fail_memory(error)
                             : onda_stream_write(file->stream, built->bytes, built->size, error);
    free(built->bytes);
    *built = (onda_builder){0};
    return status;
}

onda_status onda_external_rewrite(onda_file *file, int64_t position, const void *bytes,
                                  size_t count, onda_error *error)
{
    int64_t end = file->stream->position;
    ONDA_TRY(onda_stream_seek(file->stream, position, error));
    ONDA_TRY(onda_stream_write(file->stream, bytes, count, error));
    return onda_stream_seek(file->stream, end, error);
}
