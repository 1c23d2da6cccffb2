#include "format/chunk.h"

#include <string.h>

static bool begins_with_id(const onda_cursor *cursor)
{
    bool printable = cursor->left >= 8;
    for (size_t i = 0; printable && i < 4; i++) {
        printable = cursor->bytes[i] >= ' ' && cursor->bytes[i] <= '~';
    }
    return printable;
}

/* Some writers leave the padding out, and some pad with a letter. */
static bool has_padding(onda_cursor next)
{
    static const char *const vital[] = {"fmt ", "data", "COMM", "SSND"};
    for (size_t i = 0; i < ONDA_COUNT(vital); i++) {
        if (onda_has_magic(&next, 1, vital[i], 4)) {
            return true;
        }
    }
    return !begins_with_id(&next);
}

onda_status onda_chunk_next(onda_file *file, onda_chunk *chunk, onda_error *error)
{
    onda_cursor next = {.big_endian = chunk->big_endian};
    ONDA_TRY(onda_stream_seek(file->stream, chunk->start + chunk->size, error));
    ONDA_TRY(onda_stream_peek(file->stream, 8 + (size_t)(chunk->size % 2), &next, error));
    size_t padding = chunk->size % 2 == 1 && has_padding(next) ? 1 : 0;
    onda_get_bytes(&next, padding);
    memset(chunk->id, 0, sizeof chunk->id);
    if (next.left >= 8) {
        memcpy(chunk->id, onda_get_bytes(&next, 4), 4);
        chunk->size = (int64_t)onda_get(&next, 4);
        onda_stream_take(file->stream, padding + 8);
        chunk->start = file->stream->position;
    }
    return ONDA_OK;
}

/* Writers to a pipe put these, or these rounded down to whole frames. */
static bool is_placeholder(int64_t size)
{
    static const int64_t placeholders[] = {0x7f000000, 0x7ffff000, 0x80000000, 0xffffffff};
    bool found = false;
    for (size_t i = 0; i < ONDA_COUNT(placeholders); i++) {
        found |= size <= placeholders[i] && size > placeholders[i] - 8 * ONDA_MAX_CHANNELS;
    }
    return found;
}

onda_status onda_chunk_doubt_size(onda_file *file, int64_t *size, onda_error *error)
{
    const int64_t wrap = INT64_C(1) << 32;
    const int64_t most_trailer = 1 << 20;
    int64_t beyond = file->info.bytes - file->stream->position - *size;
    bool exact = file->info.bytes >= 0 && beyond >= 0 && beyond < most_trailer;
    bool wrapped = file->info.bytes >= 0 && beyond >= wrap && beyond % wrap <= 1;
    if (*size == 0) {
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(file->stream, 8, &next, error));
        if (next.left > 0 && !begins_with_id(&next)) {
            *size = ONDA_UNKNOWN_LENGTH;
        }
        if (*size != 0 && file->stream->seekable) {
            onda_warn_file(file, "%s", "its header was never finished, so it is read to its end");
        }
    } else if ((is_placeholder(*size) && !exact) || wrapped) {
        *size = ONDA_UNKNOWN_LENGTH;
    }
    return ONDA_OK;
}
