/* Opening and closing streams on callbacks, descriptors and memory. */
#include "base/size.h"
#include "base/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

/* Converts a system call's result to a callback's. If a non-blocking descriptor is not ready, this
 * waits for it and returns -EINTR, so that the caller tries again. */
static int64_t io_result(const onda_stream *stream, int64_t result, short event)
{
    if (result < 0 && errno == EAGAIN) {
        struct pollfd wait = {stream->descriptor, event, 0};
        return poll(&wait, 1, -1) < 0 ? -errno : -EINTR;
    }
    return result < 0 ? -errno : result;
}

static int64_t read_descriptor(void *user, void *bytes, size_t count)
{
    const onda_stream *stream = user;
    return io_result(stream, read(stream->descriptor, bytes, count), POLLIN);
}

static int64_t write_descriptor(void *user, const void *bytes, size_t count)
{
    const onda_stream *stream = user;
    return io_result(stream, write(stream->descriptor, bytes, count), POLLOUT);
}

static int64_t seek_descriptor(void *user, int64_t offset, int whence)
{
    const onda_stream *stream = user;
    return io_result(stream, lseek(stream->descriptor, offset, whence), 0);
}

onda_status onda_stream_open_descriptor(onda_stream **stream, const char *name, int descriptor,
                                        onda_error *error)
{
    *stream = NULL;
    struct stat file_stat;
    if (fstat(descriptor, &file_stat) != 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the descriptor %d of '%.400s' is not open",
                         descriptor, name ? name : "stream");
    }
    /* Some devices accept a seek and ignore it, and so does a file that is being appended to. */
    bool seeks = (S_ISREG(file_stat.st_mode) || S_ISBLK(file_stat.st_mode)) &&
                 !(fcntl(descriptor, F_GETFL) & O_APPEND);
    onda_stream_callbacks callbacks = {sizeof callbacks, read_descriptor, write_descriptor,
                                       seeks ? seek_descriptor : NULL};
    ONDA_TRY(create(stream, name, callbacks, error));
    (*stream)->descriptor = descriptor;
    find_base(*stream);
    return ONDA_OK;
}

onda_status onda_stream_open_path(onda_stream **stream, const char *path, onda_error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor < 0) {
        return onda_fail_io(error, errno, "cannot open '%.400s'", path);
    }
    onda_status status = onda_stream_open_descriptor(stream, path, descriptor, error);
    if (status == ONDA_OK) {
        (*stream)->owns_descriptor = true;
    } else {
        close(descriptor);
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
        close(stream->descriptor);
    }
    free(stream->output.bytes);
    free(stream->own_buffer);
    free(stream->name);
    free(stream);
}
