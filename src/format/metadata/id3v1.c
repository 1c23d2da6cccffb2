/* ID3v1.1: a few fields of Latin-1 at the end of a file, which is all that the oldest players read.
 */
#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/schemes.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIELD_BYTES = 30,
    YEAR_BYTES = 4,
    NO_GENRE = 255,
};

/* Returns the value of the first tag with this key, or an empty string. */
static const char *value_of(const onda_tags *tags, const char *key)
{
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        if (onda_same_key(onda_tags_key(tags, i), key)) {
            return onda_tags_value(tags, i);
        }
    }
    return "";
}

static const char *take_padded(onda_file *file, onda_cursor *in, size_t size)
{
    onda_cursor field = onda_take(in, size);
    field.left = strnlen((const char *)field.bytes, field.left);
    while (field.left > 0 && field.bytes[field.left - 1] == ' ') {
        field.left--;
    }
    return onda_take_text(file, &field, ONDA_EIGHT_BIT);
}

void onda_read_id3v1(onda_file *file, onda_cursor in)
{
    /* Version 1.1 has the track at the end of the comment, after a zero. */
    char track[4] = "";
    onda_text text = onda_text_in(track, sizeof track);
    if (in.bytes[ONDA_ID3V1_BYTES - 3] == 0 && in.bytes[ONDA_ID3V1_BYTES - 2] != 0) {
        onda_text_add(&text, "%d", in.bytes[ONDA_ID3V1_BYTES - 2]);
    }
    onda_take(&in, 3);
    const char *title = take_padded(file, &in, FIELD_BYTES);
    const char *artist = take_padded(file, &in, FIELD_BYTES);
    const char *album = take_padded(file, &in, FIELD_BYTES);
    const char *year = take_padded(file, &in, YEAR_BYTES);
    const char *comment = take_padded(file, &in, FIELD_BYTES);
    const char *tags[][2] = {{"Title", title},    {"Artist", artist},
                             {"Album", album},    {"Tracknumber", track},
                             {"Year", year},      {"Genre", onda_genre_name(onda_get(&in, 1))},
                             {"Comment", comment}};
    for (size_t i = 0; i < ONDA_COUNT(tags); i++) {
        /* Prefer a value from ID3v2, which is complete and may spell the key differently. */
        if (tags[i][1] && *tags[i][1] && !*value_of(file->tags, tags[i][0])) {
            onda_store_tag(file, tags[i][0], tags[i][1], true);
        }
    }
}

/* A character that Latin-1 lacks becomes a question mark. */
static void put_field(onda_builder *out, const char *utf8, size_t width)
{
    for (const uint8_t *at = (const uint8_t *)utf8; *at && width > 0; at++) {
        bool begins_character = (*at & 0xc0) != 0x80;
        if (begins_character) {
            bool is_latin = *at == 0xc2 || *at == 0xc3;
            unsigned code = is_latin ? (*at & 3U) << 6 | (at[1] & 0x3fU) : *at;
            onda_put(out, is_latin || code < 0x80 ? code : '?', 1);
            width--;
        }
    }
    onda_put_zeros(out, width);
}

static uint64_t genre_number(const char *name)
{
    uint64_t number = 0;
    while (onda_genre_name(number) && !onda_same_word(onda_genre_name(number), name)) {
        number++;
    }
    return onda_genre_name(number) ? number : NO_GENRE;
}

void onda_put_id3v1(onda_builder *out, const onda_file *file)
{
    static const struct {
        const char *key;
        size_t width;
    } fields[] = {{"Title", FIELD_BYTES},
                  {"Artist", FIELD_BYTES},
                  {"Album", FIELD_BYTES},
                  {"Year", YEAR_BYTES},
                  {"Comment", FIELD_BYTES - 2}};
    size_t start = out->size;
    unsigned long track = strtoul(value_of(file->tags, "Tracknumber"), NULL, 10);
    uint64_t genre = genre_number(value_of(file->tags, "Genre"));
    bool has_content = track > 0 || genre != NO_GENRE;
    onda_put_text(out, "TAG");
    for (size_t i = 0; i < ONDA_COUNT(fields); i++) {
        const char *value = value_of(file->tags, fields[i].key);
        value = onda_is_encoder_tag(fields[i].key, value) ? "" : value;
        has_content |= *value != 0;
        put_field(out, value, fields[i].width);
    }
    onda_put(out, 0, 1);
    onda_put(out, track <= UINT8_MAX ? track : 0, 1);
    onda_put(out, genre, 1);
    out->size = has_content ? out->size : start;
}
