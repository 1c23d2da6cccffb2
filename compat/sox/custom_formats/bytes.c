/* Bytes and header fields, for the caller's own formats. */
#include "formats/open_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

void lsx_fail_errno(sox_format_t *file, int code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(file->sox_errstr, sizeof file->sox_errstr, format, arguments);
    va_end(arguments);
    file->sox_errno = code;
}

int fail_file(sox_format_t *file, const onda_error *error)
{
    static const int codes[] = {[ONDA_ERROR_MEMORY] = SOX_ENOMEM,
                                [ONDA_ERROR_IO] = EIO,
                                [ONDA_ERROR_DATA] = SOX_EHDR,
                                [ONDA_ERROR_UNSUPPORTED] = SOX_EFMT};
    int code =
        error->status < COUNT(codes) && codes[error->status] ? codes[error->status] : SOX_EINVAL;
    /* A message ends with its cause, so one that is too long is cut at the start. */
    size_t length = strlen(error->message);
    lsx_fail_errno(file, error->system_error ? error->system_error : code, "%s",
                   error->message + length - min_size(length, sizeof file->sox_errstr - 1));
    return SOX_EOF;
}

static int fail_to(sox_format_t *file, const char *action)
{
    int code = errno ? errno : ENOSPC;
    lsx_fail_errno(file, code, "cannot %s: %s", action, strerror(code));
    return SOX_EOF;
}

size_t lsx_readbuf(sox_format_t *file, void *bytes, size_t count)
{
    size_t got = fread(bytes, 1, count, file->fp);
    if (got < count && ferror(file->fp)) {
        fail_to(file, "read");
    }
    file->tell_off += got;
    return got;
}

size_t lsx_writebuf(sox_format_t *file, const void *bytes, size_t count)
{
    errno = 0;
    size_t put = fwrite(bytes, 1, count, file->fp);
    if (put < count) {
        fail_to(file, "write");
    }
    file->tell_off += put;
    return put;
}

static int expect_all(sox_format_t *file, size_t got, size_t count)
{
    if (got < count && !ferror(file->fp)) {
        lsx_fail_errno(file, SOX_EHDR, "it ends too soon");
    }
    return got == count ? SOX_SUCCESS : SOX_EOF;
}

int lsx_readchars(sox_format_t *file, char *bytes, size_t count)
{
    return expect_all(file, lsx_readbuf(file, bytes, count), count);
}

int lsx_writes(sox_format_t *file, const char *text)
{
    return lsx_writebuf(file, text, strlen(text)) == strlen(text) ? SOX_SUCCESS : SOX_EOF;
}

int lsx_skipbytes(sox_format_t *file, size_t count)
{
    char bytes[512];
    int result = SOX_SUCCESS;
    for (; result == SOX_SUCCESS && count > 0; count -= min_size(count, sizeof bytes)) {
        result = lsx_readchars(file, bytes, min_size(count, sizeof bytes));
    }
    return result;
}

int lsx_padbytes(sox_format_t *file, size_t count)
{
    while (count > 0 && lsx_writebuf(file, "", 1) == 1) {
        count--;
    }
    return count == 0 ? SOX_SUCCESS : SOX_EOF;
}

static sox_uint8_t in_files_order(const sox_format_t *file, unsigned byte)
{
    if (file->encoding.reverse_bits == sox_option_yes) {
        byte = (byte & 0x55) << 1 | (byte & 0xaa) >> 1;
        byte = (byte & 0x33) << 2 | (byte & 0xcc) >> 2;
    }
    /* Reversing the bits ends with a swap of the nibbles, so asking for both cancels the swap. */
    bool swaps = (file->encoding.reverse_bits == sox_option_yes) !=
                 (file->encoding.reverse_nibbles == sox_option_yes);
    return (sox_uint8_t)(swaps ? byte << 4 | byte >> 4 : byte);
}

size_t lsx_read_b_buf(sox_format_t *file, sox_uint8_t *bytes, size_t count)
{
    size_t got = lsx_readbuf(file, bytes, count);
    for (size_t i = 0; i < got; i++) {
        bytes[i] = in_files_order(file, bytes[i]);
    }
    return got;
}

size_t lsx_write_b_buf(sox_format_t *file, const sox_uint8_t *bytes, size_t count)
{
    size_t put = 0;
    while (put < count && lsx_writeb(file, bytes[put]) == SOX_SUCCESS) {
        put++;
    }
    return put;
}

static void order_field(const sox_format_t *file, sox_uint8_t *bytes, size_t count)
{
    for (size_t i = 0; file->encoding.reverse_bytes == sox_option_yes && i < count / 2; i++) {
        sox_uint8_t first = bytes[i];
        bytes[i] = bytes[count - 1 - i];
        bytes[count - 1 - i] = first;
    }
    if (count == 1) {
        *bytes = in_files_order(file, *bytes);
    }
}

#define FIELD(suffix, type, given_type)                                                            \
    int lsx_read##suffix(sox_format_t *file, type *value)                                          \
    {                                                                                              \
        *value = 0;                                                                                \
        int result = lsx_readchars(file, (char *)value, sizeof *value);                            \
        order_field(file, (sox_uint8_t *)value, sizeof *value);                                    \
        return result;                                                                             \
    }                                                                                              \
    int lsx_write##suffix(sox_format_t *file, given_type value)                                    \
    {                                                                                              \
        type field = (type)value;                                                                  \
        order_field(file, (sox_uint8_t *)&field, sizeof field);                                    \
        return lsx_writebuf(file, &field, sizeof field) == sizeof field ? SOX_SUCCESS : SOX_EOF;   \
    }
FIELD(b, sox_uint8_t, unsigned)
FIELD(w, sox_uint16_t, unsigned)
FIELD(dw, sox_uint32_t, unsigned)
FIELD(qw, sox_uint64_t, sox_uint64_t)
FIELD(f, float, double)
FIELD(df, double, double)

int lsx_seeki(sox_format_t *file, sox_int64_t offset, int whence)
{
    if (!file->seekable && file->mode == 'r' && whence == SEEK_CUR && offset >= 0) {
        return lsx_skipbytes(file, (size_t)offset);
    }
    open_file *own = (open_file *)file;
    sox_int64_t at = lsx_tell(file);
    own->end = at > own->end ? at : own->end;
    errno = ESPIPE;
    if (!file->seekable || fseeko(file->fp, offset, whence) != 0) {
        return fail_to(file, "seek");
    }
    file->tell_off = (sox_uint64_t)ftello(file->fp);
    return SOX_SUCCESS;
}

sox_int64_t lsx_tell(sox_format_t *file)
{
    return file->seekable ? ftello(file->fp) : (sox_int64_t)file->tell_off;
}

void lsx_rewind(sox_format_t *file)
{
    lsx_seeki(file, 0, SEEK_SET);
}

int lsx_unreadb(sox_format_t *file, unsigned byte)
{
    int result = ungetc((int)byte, file->fp);
    file->tell_off -= result != EOF;
    return result;
}

int lsx_eof(sox_format_t *file)
{
    return feof(file->fp);
}

int lsx_error(sox_format_t *file)
{
    return ferror(file->fp);
}

int lsx_flush(sox_format_t *file)
{
    return fflush(file->fp);
}

sox_uint64_t lsx_filelength(sox_format_t *file)
{
    struct stat info;
    bool is_regular = file->fp && fstat(fileno(file->fp), &info) == 0 && S_ISREG(info.st_mode);
    return is_regular ? (sox_uint64_t)info.st_size : 0;
}
