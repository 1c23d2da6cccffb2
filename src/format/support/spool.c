#include "format/support/spool.h"

#include "base/replacement.h"

onda_status onda_spool_open(onda_stream **spool, onda_error *error)
{
    const char *directory = onda_scratch_directory(NULL);
    int descriptor = -1;
    ONDA_TRY(onda_open_scratch_file(&descriptor, directory, error));
    onda_status status = onda_stream_open_descriptor(spool, directory, descriptor, error);
    if (status == ONDA_OK) {
        (*spool)->owns_descriptor = true;
    } else {
        onda_os_close(descriptor);
    }
    return status;
}

onda_status onda_spool_rewind(onda_stream *spool, onda_error *error)
{
    ONDA_TRY(onda_stream_seek(spool, 0, error));
    spool->writing = false;
    return ONDA_OK;
}

onda_status onda_stream_copy(onda_stream *to, onda_stream *from, int64_t count, onda_error *error)
{
    for (size_t size = 1; count > 0 && size > 0; count -= (int64_t)size) {
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(from, 1, &next, error));
        size = onda_min_left(next.left, count);
        ONDA_TRY(onda_stream_write(to, next.bytes, size, error));
        onda_stream_take(from, size);
    }
    return ONDA_OK;
}

onda_status onda_spool_input(onda_file *file, onda_error *error)
{
    if (file->stream->seekable) {
        return ONDA_OK;
    }
    onda_stream *copy = NULL;
    ONDA_TRY(onda_spool_open(&copy, error));
    onda_status status = onda_stream_copy(copy, file->stream, INT64_MAX, error);
    if (file->owns_stream) {
        onda_stream_close(file->stream);
    }
    file->stream = copy;
    file->owns_stream = true;
    file->info.bytes = copy->position;
    return status == ONDA_OK ? onda_spool_rewind(copy, error) : status;
}

onda_status onda_spool_start_writing(onda_file *file, onda_error *error)
{
    onda_encoding plain = file->info.encoding;
    /* HCOM compresses unsigned samples. */
    plain.coding = onda_pcm_has(&plain) ? plain.coding : ONDA_CODING_UNSIGNED;
    ONDA_TRY(onda_pcm_init(&file->pcm, &plain, &file->packer, true, error));
    return onda_spool_open(file->state, error);
}

onda_status onda_spool_write(onda_file *file, const double *const *planes, size_t frames,
                             onda_error *error)
{
    onda_stream *output = file->stream;
    file->stream = onda_spool_of(file);
    onda_status status = onda_container_write(file, planes, frames, error);
    file->stream = output;
    return status;
}

void onda_spool_stop(onda_file *file)
{
    onda_stream_close(onda_spool_of(file));
}

onda_status onda_spool_copy_out(onda_file *file, onda_error *error)
{
    ONDA_TRY(onda_spool_rewind(onda_spool_of(file), error));
    return onda_stream_copy(file->stream, onda_spool_of(file), INT64_MAX, error);
}
