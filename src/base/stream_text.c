/* Reading a text file in whatever form an editor saved it. */
#include "base/stream.h"
#include "base/unicode.h"

#include <stdlib.h>
#include <string.h>

static onda_status read_rest(onda_stream *stream, onda_builder *bytes, onda_error *error)
{
    const size_t max_bytes = (size_t)64 << 20;
    for (onda_cursor cursor = {.left = 1}; cursor.left > 0 && !bytes->failed;) {
        ONDA_TRY(onda_stream_peek(stream, 1, &cursor, error));
        onda_put_bytes(bytes, cursor.bytes, cursor.left);
        onda_stream_take(stream, cursor.left);
        if (bytes->size > max_bytes) {
            return onda_fail(error, ONDA_ERROR_DATA, "'%.400s' is larger than %zu MiB",
                             stream->name, max_bytes >> 20);
        }
    }
    return bytes->failed ? onda_fail_memory(error) : ONDA_OK;
}

/* Converts the bytes to UTF-8. Returns false if they contain a NUL character. */
static bool decode(onda_builder *text, onda_cursor in)
{
    bool is_big = false;
    if (onda_is_utf16(&in, &is_big)) {
        size_t size = in.left;
        bool ends_early = size % 2 != 0 || memcmp(in.bytes + size - 2, "\0", 2) == 0;
        onda_put_utf16(text, &in, is_big);
        return in.left == 0 && !ends_early;
    }
    onda_take(&in, onda_has_magic(&in, 0, "\xef\xbb\xbf", 3) ? 3 : 0);
    onda_put_eight_bit(text, in.bytes, in.left);
    return in.left == 0 || !memchr(in.bytes, 0, in.left);
}

static void normalize_line_ends(char *text)
{
    char *to = text;
    for (; *text; text++) {
        if (text[0] != '\r' || text[1] != '\n') {
            *to++ = *text == '\r' ? '\n' : *text;
        }
    }
    *to = '\0';
}

onda_status onda_stream_read_text(onda_stream *stream, char **text, onda_error *error)
{
    onda_builder bytes = {0};
    onda_builder utf8 = {0};
    onda_status status = read_rest(stream, &bytes, error);
    if (status == ONDA_OK &&
        !decode(&utf8, (onda_cursor){.bytes = bytes.bytes, .left = bytes.size})) {
        status = onda_fail(error, ONDA_ERROR_DATA,
                           "'%.400s' is not text in UTF-8, UTF-16 or Latin-1", stream->name);
    }
    free(bytes.bytes);
    onda_put(&utf8, 0, 1);
    status = status == ONDA_OK && utf8.failed ? onda_fail_memory(error) : status;
    *text = status == ONDA_OK ? (char *)utf8.bytes : NULL;
    if (*text) {
        normalize_line_ends(*text);
    } else {
        free(utf8.bytes);
    }
    return status;
}
