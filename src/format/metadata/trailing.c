/* Reads the tags at the end of a file: APE and ID3v1. Lyrics3 is recognised and skipped. */
#include "format/metadata/schemes.h"

enum {
    LYRICS_FOOTER_BYTES = 15,
    MAX_TRAILERS = 4,
};

/* Loads the `size` bytes before `end`, or those of them that are after `start`. */
static onda_status load_before(onda_file *file, int64_t start, int64_t end, int64_t size,
                               onda_cursor *block, onda_error *error)
{
    size = size < end - start ? size : end - start;
    ONDA_TRY(onda_stream_seek(file->stream, end - size, error));
    return onda_load_block(file, size, block, error);
}

static onda_status read_ape(onda_file *file, onda_cursor footer, int64_t start, int64_t *end,
                            onda_error *error)
{
    onda_take(&footer, 12);
    int64_t size = (int64_t)onda_get(&footer, 4);
    onda_take(&footer, 4);
    int64_t whole = size + (onda_get(&footer, 4) & ONDA_APE_HAS_HEADER ? ONDA_APE_FOOTER_BYTES : 0);
    if (size < ONDA_APE_FOOTER_BYTES || whole > *end - start) {
        return ONDA_OK;
    }
    onda_cursor items = {0};
    ONDA_TRY(load_before(file, start, *end - ONDA_APE_FOOTER_BYTES, size - ONDA_APE_FOOTER_BYTES,
                         &items, error));
    onda_read_ape_items(file, items, onda_tags_count(file->tags) > 0);
    *end -= whole;
    return ONDA_OK;
}

static int64_t lyrics_size(const uint8_t *digits)
{
    int64_t size = 0;
    for (size_t i = 0; i < 6; i++) {
        size = 10 * size + (digits[i] & 0xf);
    }
    return size + LYRICS_FOOTER_BYTES;
}

static onda_status read_last_tag(onda_file *file, int64_t start, int64_t *end, onda_error *error)
{
    onda_cursor tail = {0};
    ONDA_TRY(load_before(file, start, *end, ONDA_ID3V1_BYTES, &tail, error));
    onda_cursor footer = tail;
    onda_take(&footer, tail.left - onda_min(tail.left, ONDA_APE_FOOTER_BYTES));
    if (footer.left == ONDA_APE_FOOTER_BYTES && onda_has_magic(&footer, 0, "APETAGEX", 8)) {
        return read_ape(file, footer, start, end, error);
    }
    if (onda_has_magic(&footer, ONDA_APE_FOOTER_BYTES - 9, "LYRICS200", 9)) {
        int64_t size = lyrics_size(footer.bytes + ONDA_APE_FOOTER_BYTES - LYRICS_FOOTER_BYTES);
        *end -= size <= *end - start ? size : 0;
    } else if (tail.left == ONDA_ID3V1_BYTES && onda_has_magic(&tail, 0, "TAG", 3)) {
        onda_read_id3v1(file, tail);
        *end -= ONDA_ID3V1_BYTES;
    }
    return ONDA_OK;
}

onda_status onda_read_trailing_tags(onda_file *file, int64_t *end, onda_error *error)
{
    int64_t start = file->stream->position;
    int64_t before = -1;
    if (!file->stream->seekable || *end <= start) {
        return ONDA_OK;
    }
    for (int i = 0; i < MAX_TRAILERS && *end != before; i++) {
        before = *end;
        ONDA_TRY(read_last_tag(file, start, end, error));
    }
    return onda_stream_seek(file->stream, start, error);
}

onda_status onda_find_audio_end(onda_file *file, onda_error *error)
{
    int64_t end = file->info.bytes;
    if (end < 0 || (file->data_bytes >= 0 && file->data_bytes <= end - file->data_start)) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_read_trailing_tags(file, &end, error));
    file->data_bytes = end > file->data_start ? end - file->data_start : 0;
    return ONDA_OK;
}
