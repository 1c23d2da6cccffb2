#include "format/support/external_codec.h"

#include "format/metadata/schemes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

onda_status onda_external_find_end(onda_file *file, onda_error *error)
{
    int64_t end = file->info.bytes;
    if (end < 0 || (file->data_bytes >= 0 && file->data_bytes <= end - file->data_start)) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_read_trailing_tags(file, &end, error));
    file->data_bytes = end > file->data_start ? end - file->data_start : 0;
    return ONDA_OK;
}

onda_status onda_external_begin(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    onda_signal *signal = &file->info.signal;
    signal->precision = onda_encoding_precision(&file->info.encoding);
    signal->rate = given->rate != 0 ? given->rate : signal->rate;
    signal->frames = given->ignore_length ? ONDA_UNKNOWN_LENGTH : signal->frames;
    if ((given->channels && given->channels != signal->channels) ||
        (given->encoding.bits && given->encoding.bits != signal->precision) ||
        given->encoding.coding > ONDA_CODING_SIGNED || given->encoding.byte_order ||
        given->encoding.flags) {
        onda_warn_file(file, "the channels and encoding of %s cannot be overridden",
                       file->info.type);
    }
    return onda_file_set_up(file, given->rate != 0 ? ONDA_ERROR_ARGUMENT : ONDA_ERROR_DATA, error);
}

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
    /* A file system may refuse a position far beyond the end, where nothing is anyway. */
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

onda_status onda_external_check(const onda_file *file, bool succeeded, const char *library,
                                onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &file->failure));
    if (succeeded) {
        return ONDA_OK;
    }
    if (file->is_output) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s cannot encode this audio",
                              library);
    }
    return onda_fail_file(error, ONDA_ERROR_DATA, file,
                          "its header is cut off or damaged, so %s cannot read it", library);
}

void onda_external_warn(onda_file *file, const char *fault, int64_t frames)
{
    if (!file->warned && !onda_is_stopped(file->given.stop)) {
        onda_warn_file(file, "it %s after %lld frames", fault, (long long)frames);
    }
    file->warned = true;
}

void onda_external_floats(onda_file *file, float *to, size_t stride, const double *from,
                          size_t count)
{
    const double most = 4;
    for (size_t i = 0; i < count; i++) {
        double sample = from[i];
        if (!(fabs(sample) <= most)) {
            sample = isnan(sample) ? 0 : copysign(most, sample);
            file->clipped++;
        }
        to[i * stride] = (float)sample;
    }
}
