/* Opening and closing streams on callbacks, descriptors and memory. */
#include "base/size.h"
#include "base/stream.h"
#include "os/file.h"
#include "os/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static onda_status create(onda_stream **stream, const char *name, onda_stream_callbacks callbacks,
                          onda_error *error)
{
    *stream = calloc(1, sizeof **stream);
    char *copy = strdup(name ? name : "stream");
    if (!*stream || !copy) {
        free(*stream);
        free(copy);
        *stream = NULL;
        return onda_fail_memory(error);
    }
    **stream =
        (onda_stream){.name = copy, .callbacks = callbacks, .user = *stream, .descriptor = -1};
    return ONDA_OK;
}

static void find_base(onda_stream *stream)
{
    int64_t at = stream->callbacks.seek ? stream->callbacks.seek(stream->user, 0, SEEK_CUR) : -1;
    stream->seekable = at >= 0;
    stream->base = at >= 0 ? at : 0;
}

onda_status onda_stream_open_callbacks(onda_stream **stream, const char *name,
                                       const onda_stream_callbacks *callbacks, void *user,
                                       onda_error *error)
{
    *stream = NULL;
    onda_stream_callbacks copy;
    ONDA_TRY(onda_copy_options(&copy, sizeof copy, callbacks, error));
    if (!copy.read && !copy.write) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "a stream needs a read or a write callback");
    }
    ONDA_TRY(create(stream, name, copy, error));
    (*stream)->user = user;
    find_base(*stream);
    return ONDA_OK;
}

/* Converts a system call's result to a callback's. */
static int64_t io_result(int64_t result)
{
    return result < 0 ? -errno : result;
}

static int64_t read_descriptor(void *user, void *bytes, size_t count)
{
    const onda_stream *stream = user;
    return io_result(onda_os_read(stream->descriptor, bytes, count));
}

static int64_t write_descriptor(void *user, const void *bytes, size_t count)
{
    const onda_stream *stream = user;
    return io_result(onda_os_write(stream->descriptor, bytes, count));
}

static int64_t seek_descriptor(void *user, int64_t offset, int whence)
{
    const onda_stream *stream = user;
    return io_result(onda_os_seek(stream->descriptor, offset, whence));
}

onda_status onda_stream_open_descriptor(onda_stream **stream, const char *name, int descriptor,
                                        onda_error *error)
{
    *stream = NULL;
    onda_os_status file;
    if (!onda_os_descriptor_status(descriptor, &file)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the descriptor %d of '%.400s' is not open",
                         descriptor, name ? name : "stream");
    }
    /* Some devices accept a seek and ignore it, and so does a file that is being appended to. */
    bool seeks = (file.kind == ONDA_OS_REGULAR || file.kind == ONDA_OS_DISK) &&
                 !onda_os_is_appending(descriptor);
    onda_stream_callbacks callbacks = {sizeof callbacks, read_descriptor, write_descriptor,
                                       seeks ? seek_descriptor : NULL};
    ONDA_TRY(create(stream, name, callbacks, error));
    (*stream)->descriptor = descriptor;
    find_base(*stream);
    return ONDA_OK;
}

onda_status onda_stream_open_path(onda_stream **stream, const char *path, onda_error *error)
{
    int descriptor = onda_os_open(path, ONDA_OS_READ);
    if (descriptor < 0) {
        return onda_fail_io(error, errno, "cannot open '%.400s'", path);
    }
    onda_status status = onda_stream_open_descriptor(stream, path, descriptor, error);
    if (status == ONDA_OK) {
        (*stream)->owns_descriptor = true;
    } else {
        onda_os_close(descriptor);
    }
    return status;
}

static size_t memory_left(const onda_stream *stream, size_t count)
{
    return onda_min(count,
                    stream->memory_size - onda_min(stream->memory_position, stream->memory_size));
}

static int64_t read_memory(void *user, void *bytes, size_t count)
{
    onda_stream *stream = user;
    count = memory_left(stream, count);
    if (count > 0) {
        memcpy(bytes, stream->memory + stream->memory_position, count);
    }
    stream->memory_position += count;
    return (int64_t)count;
}

static int64_t write_memory(void *user, const void *bytes, size_t count)
{
    onda_stream *stream = user;
    onda_builder *output = &stream->output;
    while (output->size < stream->memory_position && !output->failed) {
        onda_put(output, 0, 1);
    }
    size_t inside = memory_left(stream, count);
    if (inside > 0) {
        memcpy(output->bytes + stream->memory_position, bytes, inside);
    }
    onda_put_bytes(output, (const uint8_t *)bytes + inside, count - inside);
    stream->memory = output->bytes;
    stream->memory_size = output->size;
    stream->memory_position += count;
    return output->failed ? -ENOMEM : (int64_t)count;
}

static int64_t seek_memory(void *user, int64_t offset, int whence)
{
    onda_stream *stream = user;
    size_t from = whence == SEEK_CUR ? stream->memory_position : stream->memory_size;
    int64_t position = offset + (whence == SEEK_SET ? 0 : (int64_t)from);
    stream->memory_position = onda_min_left(SIZE_MAX / 2, position);
    return position;
}

onda_status onda_stream_open_memory(onda_stream **stream, const char *name, const void *bytes,
                                    size_t count, onda_error *error)
{
    ONDA_TRY(
        create(stream, name, (onda_stream_callbacks){0, read_memory, NULL, seek_memory}, error));
    (*stream)->seekable = true;
    (*stream)->is_read_in_place = bytes != NULL;
    (*stream)->memory = bytes;
    (*stream)->memory_size = bytes ? count : 0;
    return ONDA_OK;
}

onda_status onda_stream_open_buffer(onda_stream **stream, const char *name, onda_error *error)
{
    ONDA_TRY(onda_stream_open_memory(stream, name, NULL, 0, error));
    (*stream)->callbacks.write = write_memory;
    return ONDA_OK;
}

const void *onda_stream_bytes(const onda_stream *stream, size_t *count)
{
    *count = stream->memory_size;
    return stream->memory;
}

void onda_stream_close(onda_stream *stream)
{
    if (!stream) {
        return;
    }
    onda_io_thread_stop(stream->io_thread);
    if (stream->owns_descriptor) {
        onda_os_close(stream->descriptor);
    }
    free(stream->output.bytes);
    onda_free_aligned(stream->own_buffer);
    free(stream->name);
    free(stream);
}
