/* The tags that end a file: APE, ID3v1, and Lyrics3, which is only stepped over. */
#include "base/text.h"
#include "format/metadata/keys.h"
#include "format/metadata/schemes.h"

#include <string.h>

enum {
    ID3V1_FIELD_BYTES = 30,
    LYRICS_FOOTER_BYTES = 15,
    APE_FOOTER_BYTES = 32,
    APE_VERSION = 2000,
    APE_KIND = 6,
    APE_BINARY = 2,
    APE_IS_HEADER = 1 << 29,
    MOST_TRAILERS = 4,
};
#define APE_HAS_HEADER UINT32_C(0x80000000)

static const char front_cover[] = "Cover Art (Front)";
static const char back_cover[] = "Cover Art (Back)";

static const char *take_padded(onda_file *file, onda_cursor *in, size_t size)
{
    onda_cursor field = onda_take(in, size);
    field.left = strnlen((const char *)field.bytes, field.left);
    while (field.left > 0 && field.bytes[field.left - 1] == ' ') {
        field.left--;
    }
    return onda_take_text(file, &field, ONDA_EIGHT_BIT);
}

static void read_id3v1(onda_file *file, onda_cursor in)
{
    /* Version 1.1 has the track at the end of the comment, after a zero. */
    char track[4] = "";
    onda_text text = onda_text_in(track, sizeof track);
    if (in.bytes[ONDA_ID3V1_BYTES - 3] == 0 && in.bytes[ONDA_ID3V1_BYTES - 2] != 0) {
        onda_text_add(&text, "%d", in.bytes[ONDA_ID3V1_BYTES - 2]);
    }
    onda_take(&in, 3);
    const char *title = take_padded(file, &in, ID3V1_FIELD_BYTES);
    const char *artist = take_padded(file, &in, ID3V1_FIELD_BYTES);
    const char *album = take_padded(file, &in, ID3V1_FIELD_BYTES);
    const char *year = take_padded(file, &in, 4);
    const char *comment = take_padded(file, &in, ID3V1_FIELD_BYTES);
    const char *tags[][2] = {{"Title", title},    {"Artist", artist},
                             {"Album", album},    {"Tracknumber", track},
                             {"Year", year},      {"Genre", onda_genre_name(onda_get(&in, 1))},
                             {"Comment", comment}};
    for (size_t i = 0; i < ONDA_COUNT(tags); i++) {
        if (tags[i][1] && *tags[i][1]) {
            onda_store_tag(file, tags[i][0], tags[i][1], true);
        }
    }
}

static void read_ape_items(onda_file *file, onda_cursor in, bool lesser)
{
    while (in.left > 8) {
        size_t size = (size_t)onda_get(&in, 4);
        bool is_binary = (onda_get(&in, 4) & APE_KIND) == APE_BINARY;
        const char *name = onda_take_text(file, &in, ONDA_EIGHT_BIT);
        onda_cursor value = onda_take(&in, size);
        if (is_binary && onda_starts_with(name, "Cover Art")) {
            onda_picture picture = {.media_type = "", .description = ""};
            onda_take_text(file, &value, ONDA_EIGHT_BIT); /* The name of its file. */
            picture.kind = onda_same_word(name, back_cover) ? ONDA_BACK_COVER : 0;
            picture.kind = onda_same_word(name, front_cover) ? ONDA_FRONT_COVER : picture.kind;
            picture.bytes = value.bytes;
            picture.byte_count = value.left;
            onda_store_picture(file, picture);
        }
        while (!is_binary && *name && value.left > 0) {
            onda_store_tag(file, onda_key_from(ONDA_SCHEME_APE, name),
                           onda_take_text(file, &value, ONDA_EIGHT_BIT), lesser);
        }
    }
}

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
    int64_t whole = size + (onda_get(&footer, 4) & APE_HAS_HEADER ? APE_FOOTER_BYTES : 0);
    if (size < APE_FOOTER_BYTES || whole > *end - start) {
        return ONDA_OK;
    }
    onda_cursor items = {0};
    ONDA_TRY(
        load_before(file, start, *end - APE_FOOTER_BYTES, size - APE_FOOTER_BYTES, &items, error));
    read_ape_items(file, items, onda_tags_count(file->tags) > 0);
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
    onda_take(&footer, tail.left - onda_min(tail.left, APE_FOOTER_BYTES));
    if (footer.left == APE_FOOTER_BYTES && onda_has_magic(&footer, 0, "APETAGEX", 8)) {
        return read_ape(file, footer, start, end, error);
    }
    if (onda_has_magic(&footer, APE_FOOTER_BYTES - 9, "LYRICS200", 9)) {
        int64_t size = lyrics_size(footer.bytes + APE_FOOTER_BYTES - LYRICS_FOOTER_BYTES);
        *end -= size <= *end - start ? size : 0;
    } else if (tail.left == ONDA_ID3V1_BYTES && onda_has_magic(&tail, 0, "TAG", 3)) {
        read_id3v1(file, tail);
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
    for (int i = 0; i < MOST_TRAILERS && *end != before; i++) {
        before = *end;
        ONDA_TRY(read_last_tag(file, start, end, error));
    }
    return onda_stream_seek(file->stream, start, error);
}

/* Returns where the value starts. */
static size_t begin_item(onda_builder *out, const char *name, uint64_t kind, size_t *size_at)
{
    *size_at = out->size;
    onda_put(out, 0, 4);
    onda_put(out, kind, 4);
    onda_put_string(out, name);
    return out->size;
}

/* A name stands for one item, so of each kind of picture only the first is kept. */
static size_t put_ape_items(onda_builder *out, const onda_file *file)
{
    static const char *const covers[] = {front_cover, back_cover, "Cover Art (Other)"};
    bool taken[ONDA_COUNT(covers)] = {false};
    size_t count = 0;
    size_t size_at = 0;
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        const char *key = onda_tags_key(file->tags, i);
        const char *name = onda_key_in(ONDA_SCHEME_APE, key);
        if (onda_is_first_of_key(file->tags, i)) {
            size_t start = begin_item(out, name ? name : key, 0, &size_at);
            onda_put_values(out, file->tags, i, "", 1);
            onda_put_at(out, size_at, out->size - start, 4);
            count++;
        }
    }
    for (size_t i = 0; i < file->info.metadata->picture_count; i++) {
        const onda_picture *picture = &file->info.metadata->pictures[i];
        size_t slot = picture->kind == ONDA_FRONT_COVER ? 0 : 2;
        slot = picture->kind == ONDA_BACK_COVER ? 1 : slot;
        const char *slash = strchr(picture->media_type, '/');
        if (!taken[slot] && slash) {
            size_t start = begin_item(out, covers[slot], APE_BINARY, &size_at);
            onda_put_text(out, "cover.");
            onda_put_string(out, strcmp(slash, "/jpeg") == 0 ? "jpg" : slash + 1);
            onda_put_bytes(out, picture->bytes, picture->byte_count);
            onda_put_at(out, size_at, out->size - start, 4);
            taken[slot] = true;
            count++;
        }
    }
    return count;
}

/* The size and the count are set later. */
static size_t put_ape_header(onda_builder *out, uint64_t flags)
{
    onda_put_text(out, "APETAGEX");
    onda_put(out, APE_VERSION, 4);
    onda_put(out, 0, 8);
    onda_put(out, APE_HAS_HEADER | flags, 4);
    onda_put(out, 0, 8);
    return out->size;
}

void onda_put_ape(onda_builder *out, const onda_file *file)
{
    if (onda_tags_count(file->tags) == 0 && file->info.metadata->picture_count == 0) {
        return;
    }
    size_t start = put_ape_header(out, APE_IS_HEADER);
    size_t count = put_ape_items(out, file);
    size_t ends[] = {start, put_ape_header(out, 0)};
    for (size_t i = 0; i < ONDA_COUNT(ends); i++) {
        onda_put_at(out, ends[i] - 20, out->size - start, 4);
        onda_put_at(out, ends[i] - 16, count, 4);
    }
}
