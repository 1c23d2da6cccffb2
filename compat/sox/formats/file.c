/* Opening, reading, writing and closing a file, whether its handler is Onda's or the caller's. */
#include "formats/open_file.h"

#include "formats/onda_format.h"
#include "os/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Where the bytes are: in memory if `memory` or `growing` is set, else at the path. */
typedef struct location {
    const char *path;
    sox_bool (*may_overwrite)(const char *path);
    void *memory;
    size_t memory_bytes;
    char **growing;
    size_t *growing_bytes;
} location;

static int fail_system(sox_format_t *file)
{
    int code = errno;
    lsx_fail_errno(file, code, "cannot %s '%s': %s", file->mode == 'r' ? "open" : "write",
                   file->filename, strerror(code));
    return SOX_EOF;
}

static const char **user_of_standard_stream(char mode)
{
    return mode == 'r' ? &sox_globals.stdin_in_use_by : &sox_globals.stdout_in_use_by;
}

static int open_standard_stream(sox_format_t *file)
{
    const char **user = user_of_standard_stream(file->mode);
    if (*user) {
        lsx_fail_errno(file, SOX_EPERM, "'-' is already in use by %s", *user);
        return SOX_EOF;
    }
    *user = file->mode == 'r' ? "audio input" : "audio output";
    file->fp = file->mode == 'r' ? stdin : stdout;
    return SOX_SUCCESS;
}

/* A new or empty file is written in place, because callers inspect or remove it while it is open.
 * An existing file is replaced only when it is closed. */
static int open_output_path(open_file *own, const location *where)
{
    const size_t buffer_bytes = (size_t)128 * 1024;
    sox_format_t *file = &own->format;
    struct stat old;
    bool exists = stat(where->path, &old) == 0;
    onda_error error;
    bool is_regular = !exists || S_ISREG(old.st_mode);
    if (exists && is_regular && where->may_overwrite && !where->may_overwrite(where->path)) {
        lsx_fail_errno(file, SOX_EPERM, "there is no permission to overwrite '%s'", where->path);
        return SOX_EOF;
    }
    if (!exists || !is_regular || old.st_size == 0) {
        file->fp = fopen(where->path, is_regular ? "w+e" : "we");
    } else if (onda_replacement_open(&own->replacement, where->path, &error)) {
        return fail_file(file, &error);
    } else {
        own->folder = onda_os_hold_folder(where->path);
        int copy = fcntl(onda_replacement_descriptor(own->replacement), F_DUPFD_CLOEXEC, 0);
        const char *mode = (fcntl(copy, F_GETFL) & O_ACCMODE) == O_RDWR ? "r+" : "w";
        file->fp = copy >= 0 ? fdopen(copy, mode) : NULL;
        if (copy >= 0 && !file->fp) {
            close(copy);
        }
    }
    if (!file->fp) {
        return fail_system(file);
    }
    own->is_new = !exists;
    own->buffer = is_regular ? malloc(buffer_bytes) : NULL;
    if (own->buffer) {
        setvbuf(file->fp, own->buffer, _IOFBF, buffer_bytes);
    }
    return SOX_SUCCESS;
}

static int open_bytes(open_file *own, const location *where)
{
    sox_format_t *file = &own->format;
    if (where->growing) {
        file->fp = open_memstream(where->growing, where->growing_bytes);
    } else if (where->memory) {
        /* Mode "w" would overwrite the last byte with a NUL if the file exactly fills the
         * buffer. */
        file->fp = fmemopen(where->memory, where->memory_bytes, file->mode == 'r' ? "r" : "r+");
    } else if (strcmp(where->path, "-") == 0) {
        return open_standard_stream(file);
    } else if (file->mode == 'w') {
        return open_output_path(own, where);
    } else if (where->path[0] == '|') {
        file->fp = popen(where->path + 1, "re");
        file->io_type = lsx_io_pipe;
    } else {
        file->fp = fopen(where->path, "re");
    }
    return file->fp ? SOX_SUCCESS : fail_system(file);
}

static bool can_seek(FILE *stream)
{
    struct stat info;
    int descriptor = fileno(stream);
    return descriptor < 0 || (fstat(descriptor, &info) == 0 && S_ISREG(info.st_mode) &&
                              !(fcntl(descriptor, F_GETFL) & O_APPEND));
}

/* Returns false if some written bytes could not be flushed. */
static bool close_bytes(open_file *own)
{
    sox_format_t *file = &own->format;
    FILE *stream = file->fp;
    if (stream == stdin || stream == stdout) {
        *user_of_standard_stream(file->mode) = NULL;
        return stream == stdin || fflush(stream) == 0;
    }
    if (file->io_type == lsx_io_pipe) {
        int status = pclose(stream);
        /* A status of 128 or more means a signal, such as SIGPIPE when we stop reading early. */
        if (status > 0 && WIFEXITED(status) && WEXITSTATUS(status) < 128) {
            log_message(WARNING, "'%s' has ended with the status %d", file->filename,
                        WEXITSTATUS(status));
        }
        return true;
    }
    if (file->mode == 'w' && own->end > ftello(stream)) {
        fseeko(stream, own->end, SEEK_SET);
    }
    return fclose(stream) == 0 || file->mode == 'r';
}

/* Closes and frees the file. It replaces an older file only if there was no failure and the caller
 * has not removed that file, which is how SoX's command discards a failed output. */
static int release(open_file *own, int result)
{
    sox_format_t *file = &own->format;
    onda_error error;
    if (file->fp && !close_bytes(own) && result == SOX_SUCCESS) {
        result = fail_system(file);
    }
    bool is_removed = own->replacement &&
                      !onda_os_status_in(own->folder, file->filename, true, &(onda_os_status){0}) &&
                      errno == ENOENT;
    if (own->replacement && own->folder >= 0) {
        close(own->folder);
    }
    if (result != SOX_SUCCESS || is_removed) {
        onda_replacement_discard(own->replacement);
    } else if (onda_replacement_close(own->replacement, &error)) {
        result = fail_file(file, &error);
    }
    if (result != SOX_SUCCESS) {
        const char *name = file->filename ? file->filename : "";
        const char *reason = *file->sox_errstr ? file->sox_errstr : "its handler has failed";
        bool has_name = strstr(reason, name) != NULL;
        log_message(FAILURE, "%s%s%s", has_name ? "" : name, has_name ? "" : ": ", reason);
    }
    sox_delete_comments(&file->oob.comments);
    free(file->priv);
    free(file->filename);
    free(file->filetype);
    free(own->buffer);
    free(own);
    return result;
}

static int start(open_file *own, const location *where)
{
    sox_format_t *file = &own->format;
    if (!(file->handler.flags & SOX_FILE_NOSTDIO)) {
        if (open_bytes(own, where) != SOX_SUCCESS) {
            return SOX_EOF;
        }
        file->seekable = can_seek(file->fp);
    }
    bool is_native = is_onda_format(&file->handler);
    if (!is_native) {
        prepare_custom_file(file);
    }
    int (*routine)(sox_format_t *) =
        file->mode == 'r' ? file->handler.startread : file->handler.startwrite;
    if (routine && routine(file) != SOX_SUCCESS) {
        return SOX_EOF;
    }
    return is_native ? SOX_SUCCESS : check_custom_file(file);
}

/* `given` holds the mode, the handler, and the signal and comments that the caller supplied. */
static sox_format_t *open_with(const sox_format_t *given, const location *where, const char *type,
                               const sox_encodinginfo_t *encoding)
{
    open_file *own = allocate(1, sizeof *own);
    if (!own) {
        return NULL;
    }
    sox_format_t *file = &own->format;
    *file = *given;
    sox_init_encodinginfo(&file->encoding);
    /* Ignore a zeroed encoding, which would otherwise ask for native byte order and minimum
     * compression. */
    if (encoding &&
        (encoding->encoding || encoding->bits_per_sample || encoding->compression != 0 ||
         encoding->reverse_bytes || encoding->reverse_nibbles || encoding->reverse_bits ||
         encoding->opposite_endian)) {
        file->encoding = *encoding;
    }
    file->signal.mult = NULL;
    file->oob.comments = sox_copy_comments(given->oob.comments);
    file->filename = strdup(where->path);
    file->filetype = type ? strdup(type) : NULL;
    file->priv = calloc(1, file->handler.priv_size + 1);
    if (!file->filename || (type && !file->filetype) || !file->priv) {
        fail_file(file, &no_memory);
    } else if (start(own, where) == SOX_SUCCESS) {
        return file;
    }
    if (own->is_new) {
        unlink(where->path);
    }
    release(own, SOX_EOF);
    return NULL;
}

static sox_format_t *open_input(const location *where, const sox_signalinfo_t *signal,
                                const sox_encodinginfo_t *encoding, const char *type)
{
    const char *extension = where->path[0] != '|' ? lsx_find_file_extension(where->path) : NULL;
    const sox_format_handler_t *handler = sox_find_format(type ? type : extension, !type);
    if (type && !handler) {
        log_message(FAILURE, "'%s': there is no file type '%s'", where->path, type);
        return NULL;
    }
    handler = handler ? handler : &any_onda_format;
    if (!handler->startread && !handler->read) {
        log_message(FAILURE, "'%s': %s can be written, but not read", where->path,
                    handler->names[0]);
        return NULL;
    }
    sox_format_t given = {.mode = 'r', .handler = *handler};
    given.signal = signal ? *signal : given.signal;
    /* For Onda's own formats the contents decide the type, so the extension is not passed as
     * one. */
    return open_with(&given, where, type || is_onda_format(handler) ? type : extension, encoding);
}

sox_format_t *sox_open_read(const char *path, const sox_signalinfo_t *signal,
                            const sox_encodinginfo_t *encoding, const char *type)
{
    return open_input(&(location){.path = path ? path : ""}, signal, encoding, type);
}

sox_format_t *sox_open_mem_read(void *bytes, size_t count, const sox_signalinfo_t *signal,
                                const sox_encodinginfo_t *encoding, const char *type)
{
    return open_input(&(location){.path = "", .memory = bytes, .memory_bytes = count}, signal,
                      encoding, type);
}

static sox_format_t *open_output(const location *where, const sox_signalinfo_t *signal,
                                 const sox_encodinginfo_t *encoding, const char *type,
                                 const sox_oob_t *oob)
{
    const sox_format_handler_t *handler = sox_write_handler(where->path, type, &type);
    if (!handler) {
        return NULL;
    }
    sox_format_t given = {.mode = 'w', .handler = *handler};
    given.oob = oob ? *oob : given.oob;
    given.signal = signal ? *signal : given.signal;
    return open_with(&given, where, type, encoding);
}

sox_format_t *sox_open_write(const char *path, const sox_signalinfo_t *signal,
                             const sox_encodinginfo_t *encoding, const char *type,
                             const sox_oob_t *oob, sox_bool (*may_overwrite)(const char *path))
{
    return open_output(&(location){.path = path ? path : "", .may_overwrite = may_overwrite},
                       signal, encoding, type, oob);
}

sox_format_t *sox_open_mem_write(void *bytes, size_t room, const sox_signalinfo_t *signal,
                                 const sox_encodinginfo_t *encoding, const char *type,
                                 const sox_oob_t *oob)
{
    return open_output(&(location){.path = "", .memory = bytes, .memory_bytes = room}, signal,
                       encoding, type, oob);
}

sox_format_t *sox_open_memstream_write(char **bytes, size_t *count, const sox_signalinfo_t *signal,
                                       const sox_encodinginfo_t *encoding, const char *type,
                                       const sox_oob_t *oob)
{
    return open_output(&(location){.path = "", .growing = bytes, .growing_bytes = count}, signal,
                       encoding, type, oob);
}

size_t sox_read(sox_format_t *file, sox_sample_t *samples, size_t count)
{
    /* Only the caller's handlers are limited to the stated length. Onda's readers find the end
     * themselves, and callers often let a chain overwrite that length. */
    if (file->signal.length != SOX_UNSPEC && !is_onda_format(&file->handler)) {
        sox_uint64_t left =
            file->signal.length > file->olength ? file->signal.length - file->olength : 0;
        count = left < count ? (size_t)left : count;
    }
    size_t got =
        file->mode == 'r' && file->handler.read ? file->handler.read(file, samples, count) : 0;
    got = got <= count ? got : 0;
    file->olength += got;
    return got;
}

size_t sox_write(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    size_t put =
        file->mode == 'w' && file->handler.write ? file->handler.write(file, samples, count) : 0;
    put = put <= count ? put : 0;
    file->olength += put;
    ((open_file *)file)->write_failed |= put < count;
    return put;
}

int sox_seek(sox_format_t *file, sox_uint64_t sample, int whence)
{
    bool is_possible =
        whence == SOX_SEEK_SET && file->mode == 'r' && file->seekable && file->handler.seek;
    if (!is_possible || file->handler.seek(file, sample) != SOX_SUCCESS) {
        return SOX_EOF;
    }
    file->olength = sample;
    return SOX_SUCCESS;
}

static int stop_writing(open_file *own)
{
    sox_format_t *file = &own->format;
    sox_format_handler_stopwrite routine = file->handler.stopwrite;
    if (file->handler.flags & SOX_FILE_REWIND && file->seekable &&
        file->olength != file->signal.length) {
        file->signal.length = file->olength;
        routine = routine ? routine : file->handler.startwrite;
        own->write_failed |= lsx_seeki(file, 0, SEEK_SET) != SOX_SUCCESS;
    }
    return (routine && routine(file) != SOX_SUCCESS) || own->write_failed ? SOX_EOF : SOX_SUCCESS;
}

int sox_close(sox_format_t *file)
{
    open_file *own = (open_file *)file;
    if (!file) {
        return SOX_EOF;
    }
    if (file->mode == 'w') {
        return release(own, stop_writing(own));
    }
    return release(own,
                   file->handler.stopread && file->handler.stopread(file) ? SOX_EOF : SOX_SUCCESS);
}
