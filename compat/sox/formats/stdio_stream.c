#include "formats/stdio_stream.h"

#include <errno.h>

static int64_t failure(void)
{
    return errno ? -errno : -ENOSPC;
}

static int64_t moved(stdio_stream *own, size_t count)
{
    own->fp_at = own->at += (int64_t)count;
    own->end = own->at > own->end ? own->at : own->end;
    if (own->tell) {
        *own->tell = (sox_uint64_t)(own->at - own->base);
    }
    return (int64_t)count;
}

/* How far the caller has moved a memory stream back. */
static int64_t shift(const stdio_stream *own)
{
    return fileno(own->fp) < 0 ? own->fp_at - own->base - ftello(own->fp) : 0;
}

static bool checkpoint(stdio_stream *own)
{
    return own->at == own->fp_at || fseeko(own->fp, own->at - own->base, SEEK_SET) == 0;
}

static int64_t read_file(void *user, void *bytes, size_t count)
{
    stdio_stream *own = user;
    own->fp_at -= shift(own);
    if (!checkpoint(own)) {
        return fileno(own->fp) < 0 ? 0 : failure(); /* Memory cannot be left at its end. */
    }
    size_t got = fread(bytes, 1, count, own->fp);
    int64_t result = got == 0 && ferror(own->fp) ? failure() : moved(own, got);
    clearerr(own->fp);
    return result;
}

/* fread waits for all that it is asked for. */
static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    size_t most = sox_globals.input_bufsiz ? sox_globals.input_bufsiz : sox_globals.bufsiz;
    return read_file(user, bytes, most ? least(count, most) : count);
}

static void follow_caller(stdio_stream *own)
{
    int64_t taken = shift(own);
    if (taken > 0) {
        own->base += taken;
        own->kept = own->end;
    }
}

static int64_t write_file(void *user, const void *bytes, size_t count)
{
    stdio_stream *own = user;
    follow_caller(own);
    if (own->at < own->kept) {
        count = least(count, (size_t)(own->kept - own->at));
        own->at += (int64_t)count;
        return (int64_t)count;
    }
    errno = 0;
    return checkpoint(own) && fwrite(bytes, 1, count, own->fp) == count ? moved(own, count)
                                                                        : failure();
}

static int64_t seek_file(void *user, int64_t offset, int whence)
{
    stdio_stream *own = user;
    if (whence == SEEK_END && own->is_input) {
        if (fseeko(own->fp, 0, SEEK_END) != 0) {
            return failure();
        }
        own->fp_at = own->end = ftello(own->fp);
    }
    own->at = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? own->at : own->end);
    if (own->is_input && checkpoint(own)) {
        moved(own, 0);
    }
    return own->at;
}

onda_status stdio_stream_open(stdio_stream *own, FILE *fp, const char *name, char mode,
                              bool can_seek, onda_error *error)
{
    int64_t start = can_seek ? ftello(fp) : 0;
    *own = (stdio_stream){
        .fp = fp, .is_input = mode == 'r', .at = start, .fp_at = start, .end = start};
    onda_stream_callbacks callbacks = {.size = sizeof callbacks,
                                       .seek = can_seek ? seek_file : NULL};
    if (own->is_input) {
        callbacks.read = can_seek ? read_file : read_pipe;
    } else {
        callbacks.read = can_seek && fileno(fp) >= 0 ? read_file : NULL;
        callbacks.write = write_file;
    }
    return onda_stream_open_callbacks(&own->stream, name, &callbacks, own, error);
}

void stdio_stream_finish(stdio_stream *own)
{
    follow_caller(own);
    own->at = own->end;
    checkpoint(own);
}
