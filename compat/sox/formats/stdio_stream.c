#include "formats/stdio_stream.h"

#include <errno.h>

static int64_t failure(void)
{
    return errno ? -errno : -ENOSPC;
}

static int64_t moved(stdio_stream *self, size_t count)
{
    self->fp_at = self->at += (int64_t)count;
    self->end = self->at > self->end ? self->at : self->end;
    if (self->tell) {
        *self->tell = (sox_uint64_t)(self->at - self->base);
    }
    return (int64_t)count;
}

/* Returns how far the caller has moved a memory stream back. */
static int64_t shift(const stdio_stream *self)
{
    return fileno(self->fp) < 0 ? self->fp_at - self->base - ftello(self->fp) : 0;
}

static bool checkpoint(stdio_stream *self)
{
    return self->at == self->fp_at || fseeko(self->fp, self->at - self->base, SEEK_SET) == 0;
}

static int64_t read_file(void *user, void *bytes, size_t count)
{
    stdio_stream *self = user;
    self->fp_at -= shift(self);
    if (!checkpoint(self)) {
        /* A memory stream cannot seek past its end, so this is the end of the file. */
        return fileno(self->fp) < 0 ? 0 : failure();
    }
    size_t got = fread(bytes, 1, count, self->fp);
    int64_t result = got == 0 && ferror(self->fp) ? failure() : moved(self, got);
    clearerr(self->fp);
    return result;
}

/* Limits each read from a pipe, because fread blocks until it has all the bytes asked for. */
static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    size_t max = sox_globals.input_bufsiz ? sox_globals.input_bufsiz : sox_globals.bufsiz;
    return read_file(user, bytes, max ? min_size(count, max) : count);
}

static void follow_caller(stdio_stream *self)
{
    int64_t taken = shift(self);
    if (taken > 0) {
        self->base += taken;
        self->kept = self->end;
    }
}

static int64_t write_file(void *user, const void *bytes, size_t count)
{
    stdio_stream *self = user;
    follow_caller(self);
    if (self->at < self->kept) {
        count = min_size(count, (size_t)(self->kept - self->at));
        self->at += (int64_t)count;
        return (int64_t)count;
    }
    errno = 0;
    return checkpoint(self) && fwrite(bytes, 1, count, self->fp) == count ? moved(self, count)
                                                                          : failure();
}

static int64_t seek_file(void *user, int64_t offset, int whence)
{
    stdio_stream *self = user;
    if (whence == SEEK_END && self->is_input) {
        if (fseeko(self->fp, 0, SEEK_END) != 0) {
            return failure();
        }
        self->fp_at = self->end = ftello(self->fp);
    }
    self->at = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self->at : self->end);
    if (self->is_input && checkpoint(self)) {
        moved(self, 0);
    }
    return self->at;
}

onda_status stdio_stream_open(stdio_stream *self, FILE *fp, const char *name, char mode,
                              bool can_seek, onda_error *error)
{
    int64_t start = can_seek ? ftello(fp) : 0;
    *self = (stdio_stream){
        .fp = fp, .is_input = mode == 'r', .at = start, .fp_at = start, .end = start};
    onda_stream_callbacks callbacks = {.size = sizeof callbacks,
                                       .seek = can_seek ? seek_file : NULL};
    if (self->is_input) {
        callbacks.read = can_seek ? read_file : read_pipe;
    } else {
        callbacks.read = can_seek && fileno(fp) >= 0 ? read_file : NULL;
        callbacks.write = write_file;
    }
    return onda_stream_open_callbacks(&self->stream, name, &callbacks, self, error);
}

void stdio_stream_finish(stdio_stream *self)
{
    follow_caller(self);
    self->at = self->end;
    checkpoint(self);
}
