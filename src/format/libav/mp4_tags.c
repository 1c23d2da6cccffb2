#include "format/libav/mp4_tags.h"

#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/schemes.h"

#include <stdlib.h>
#include <string.h>

/* The types of an item's data. */
enum {
    IMPLICIT = 0,
    UTF8 = 1,
    UTF16 = 2,
    JPEG = 13,
    PNG = 14,
    INTEGER = 21,
    BMP = 27
};

#define FREEFORM "----"
#define LAYOUT_NAME "WAVEFORMATEXTENSIBLE_CHANNEL_MASK" /* FLAC uses the same tag. */

typedef struct item {
    const char *key;
    const char *name;    /* That of its box. */
    size_t number_bytes; /* 0 for text. */
} item;

/* The first row that matches is taken. \251 is the copyright sign. */
/* clang-format off */
static const item items[] = {
    {"Title", "\251nam", 0}, {"Artist", "\251ART", 0}, {"Album", "\251alb", 0},
    {"AlbumArtist", "aART", 0}, {"Date", "\251day", 0}, {"Genre", "\251gen", 0},
    {"Comment", "\251cmt", 0}, {"Composer", "\251wrt", 0}, {"Copyright", "cprt", 0},
    {"Copyright", "\251cpy", 0}, {"Lyrics", "\251lyr", 0}, {"Grouping", "\251grp", 0},
    {"Encoder", "\251too", 0}, {"Encoded_by", "\251enc", 0}, {"Description", "desc", 0},
    {"Synopsis", "ldes", 0}, {"Narrator", "\251nrt", 0}, {"Publisher", "\251pub", 0},
    {"Work", "\251wrk", 0}, {"MovementName", "\251mvn", 0}, {"Movement", "\251mvi", 2},
    {"MovementTotal", "\251mvc", 2}, {"Keywords", "keyw", 0}, {"Category", "catg", 0},
    {"PodcastURL", "purl", 0}, {"Episode_UID", "egid", 0}, {"Podcast", "pcst", 1},
    {"Show", "tvsh", 0}, {"Network", "tvnn", 0}, {"Episode_ID", "tven", 0},
    {"Season_number", "tvsn", 4}, {"Episode_sort", "tves", 4}, {"Purchase_date", "purd", 0},
    {"BPM", "tmpo", 2}, {"Compilation", "cpil", 1}, {"Media_type", "stik", 1},
    {"iTunesAdvisory", "rtng", 1},
    {"TitleSort", "sonm", 0}, {"ArtistSort", "soar", 0}, {"AlbumSort", "soal", 0},
    {"AlbumArtistSort", "soaa", 0}, {"ComposerSort", "soco", 0}, {"ShowSort", "sosn", 0},
};
/* clang-format on */

/* The items that hold a number and a total. */
typedef struct pair {
    const char *name;
    const char *key;
    const char *total_keys[2];
    size_t padding_bytes;
} pair;

static const pair pairs[] = {{"trkn", "Tracknumber", {"Tracktotal", "TotalTracks"}, 2},
                             {"disk", "Discnumber", {"Disctotal", "TotalDiscs"}, 0}};

/* Takes the next box, and returns its contents. The name is empty at the end. */
static onda_cursor take_box(onda_cursor *in, char name[static 5])
{
    uint64_t size = onda_get(in, 4);
    const uint8_t *bytes = onda_get_bytes(in, 4);
    memset(name, 0, 5);
    if (bytes && size >= 8) {
        memcpy(name, bytes, 4);
    }
    return onda_take(in, *name ? size - 8 : in->left);
}

static void store_number(onda_file *file, const char *key, uint64_t number)
{
    char digits[24];
    onda_text text = onda_text_in(digits, sizeof digits);
    onda_text_add(&text, "%llu", (unsigned long long)number);
    onda_store_tag(file, key, digits, false);
}

static void read_pair(onda_file *file, const pair *row, onda_cursor data)
{
    onda_take(&data, 2);
    uint64_t number = onda_get(&data, 2);
    uint64_t total = onda_get(&data, 2);
    if (number > 0) {
        store_number(file, row->key, number);
    }
    if (total > 0) {
        store_number(file, row->total_keys[0], total);
    }
}

/* iTunSMPB has hexadecimal numbers: a zero, the delay, the padding and the length. */
static void read_gapless(onda_mp4_notes *notes, const char *text)
{
    uint64_t numbers[4];
    for (size_t i = 0; i < ONDA_COUNT(numbers); i++) {
        char *end = NULL;
        numbers[i] = strtoull(text, &end, 16);
        text = end;
    }
    if (numbers[1] <= UINT32_MAX && numbers[3] < ONDA_MAX_FRAMES) {
        notes->delay = (int64_t)numbers[1];
        notes->frames = (int64_t)numbers[3];
    }
}

static const char *key_of(const char *name, bool is_freeform)
{
    for (size_t i = 0; !is_freeform && i < ONDA_COUNT(items); i++) {
        if (onda_same_word(items[i].name, name)) {
            return items[i].key;
        }
    }
    return is_freeform && *name ? onda_key_from(ONDA_SCHEME_FREEFORM, name) : NULL;
}

static void read_value(onda_file *file, onda_mp4_notes *notes, const char *key, uint64_t type,
                       onda_cursor data)
{
    if (type == INTEGER && data.left >= 1 && data.left <= 8) {
        store_number(file, key, onda_get(&data, data.left));
    } else if (type == UTF8 || type == UTF16) {
        const char *text =
            onda_take_text(file, &data, type == UTF8 ? ONDA_EIGHT_BIT : ONDA_UTF16_BIG);
        if (onda_same_word(key, "iTunSMPB")) {
            read_gapless(notes, text);
        } else if (onda_same_word(key, LAYOUT_NAME)) {
            notes->has_layout = true;
            notes->layout = strtoull(text, NULL, 16);
        } else if (*text && !onda_same_word(key, "Encoder")) { /* It is untrue of another file. */
            onda_store_tag(file, key, text, false);
        }
    }
}

static void read_item(onda_file *file, onda_mp4_notes *notes, const char *name, onda_cursor in)
{
    const char *key = key_of(name, false);
    while (in.left > 0) {
        char part[5];
        onda_cursor data = take_box(&in, part);
        uint64_t type = onda_get(&data, 4);
        if (strcmp(part, "name") == 0 && strcmp(name, FREEFORM) == 0) {
            key = key_of(onda_take_text(file, &data, ONDA_EIGHT_BIT), true);
        }
        if (strcmp(part, "data") != 0) {
            continue;
        }
        onda_take(&data, 4); /* The locale. */
        if (key) {
            read_value(file, notes, key, type, data);
        } else if (strcmp(name, "gnre") == 0) {
            const char *genre = onda_genre_name(onda_get(&data, 2) - 1);
            if (genre) {
                onda_store_tag(file, "Genre", genre, false);
            }
        }
        for (size_t i = 0; i < ONDA_COUNT(pairs); i++) {
            if (strcmp(name, pairs[i].name) == 0) {
                read_pair(file, &pairs[i], data);
            }
        }
    }
}

onda_mp4_notes onda_mp4_read_tags(onda_file *file, onda_cursor list)
{
    onda_mp4_notes notes = {0};
    while (list.left > 0) {
        char name[5];
        onda_cursor contents = take_box(&list, name);
        read_item(file, &notes, name, contents);
    }
    return notes;
}

static void put_text_box(onda_builder *out, const char *name, const char *text)
{
    size_t box = onda_mp4_begin_box(out, name);
    onda_put(out, 0, 4);
    onda_put_text(out, text);
    onda_mp4_end_box(out, box);
}

static size_t begin_freeform(onda_builder *out, const char *name)
{
    size_t box = onda_mp4_begin_box(out, FREEFORM);
    put_text_box(out, "mean", "com.apple.iTunes");
    put_text_box(out, "name", name);
    return box;
}

static size_t begin_data(onda_builder *out, int type)
{
    size_t box = onda_mp4_begin_box(out, "data");
    onda_put(out, (uint64_t)type << 32, 8);
    return box;
}

static void put_data(onda_builder *out, int type, const void *bytes, size_t size)
{
    size_t box = begin_data(out, type);
    onda_put_bytes(out, bytes, size);
    onda_mp4_end_box(out, box);
}

/* Reads a whole number up to `max`, and returns what follows it; NULL if there is none. */
static const char *scan_count(const char *text, uint64_t max, uint64_t *count)
{
    char *end = NULL;
    *count = *text >= '0' && *text <= '9' ? strtoull(text, &end, 10) : 0;
    return *count <= max ? end : NULL;
}

/* Takes a tag's value if it is the pair's number, "number/total" or total. */
static bool take_into_pair(const pair *row, const char *key, const char *value, uint64_t counts[2])
{
    bool is_total =
        onda_same_word(key, row->total_keys[0]) || onda_same_word(key, row->total_keys[1]);
    uint64_t found[2] = {counts[0], counts[1]};
    const char *end = is_total || onda_same_key(key, row->key)
                          ? scan_count(value, UINT16_MAX, &found[is_total])
                          : NULL;
    if (end && *end == '/' && !is_total) {
        end = scan_count(end + 1, UINT16_MAX, &found[1]);
    }
    if (!end || *end || found[is_total] == 0) {
        return false;
    }
    memcpy(counts, found, sizeof found);
    return true;
}

static void put_pair(onda_builder *out, const pair *row, const uint64_t counts[2])
{
    size_t box = onda_mp4_begin_box(out, row->name);
    size_t data = begin_data(out, IMPLICIT);
    onda_put(out, counts[0] << 16 | counts[1], 6);
    onda_put_zeros(out, row->padding_bytes);
    onda_mp4_end_box(out, data);
    onda_mp4_end_box(out, box);
}

static const item *item_for(const char *key)
{
    for (size_t i = 0; i < ONDA_COUNT(items); i++) {
        if (onda_same_key(items[i].key, key)) {
            return &items[i];
        }
    }
    return NULL;
}

/* Puts the tag, and the later ones of its key. What its own item cannot hold, such as a tempo of
 * 92.5, becomes freeform text. */
static void put_tag(onda_builder *out, const onda_tags *tags, size_t index)
{
    const char *key = onda_tags_key(tags, index);
    const item *row = item_for(key);
    uint64_t number = 0;
    if (row && row->number_bytes > 0) {
        uint64_t max = (UINT64_C(1) << (8 * row->number_bytes - 1)) - 1;
        const char *end = scan_count(onda_tags_value(tags, index), max, &number);
        row = end && !*end ? row : NULL;
    }
    const char *name = onda_key_in(ONDA_SCHEME_FREEFORM, key);
    size_t box = row ? onda_mp4_begin_box(out, row->name) : begin_freeform(out, name ? name : key);
    if (row && row->number_bytes > 0) {
        size_t data = begin_data(out, INTEGER);
        onda_put(out, number, row->number_bytes);
        onda_mp4_end_box(out, data);
    } else {
        onda_builder values = {0};
        onda_put_values(&values, tags, index, "", 1);
        onda_put(&values, 0, 1);
        out->failed |= values.failed;
        for (size_t at = 0, size = 0; at < values.size && !values.failed; at += size + 1) {
            size = strlen((const char *)values.bytes + at);
            put_data(out, UTF8, values.bytes + at, size);
        }
        free(values.bytes);
    }
    onda_mp4_end_box(out, box);
}

static int picture_type(const onda_picture *picture)
{
    onda_cursor image = {.bytes = picture->bytes, .left = picture->byte_count};
    if (onda_has_magic(&image, 0, "\x89PNG", 4)) {
        return PNG;
    }
    if (onda_has_magic(&image, 0, "\xff\xd8", 2)) {
        return JPEG;
    }
    return onda_has_magic(&image, 0, "BM", 2) ? BMP : 0;
}

/* Players show the first picture, so front covers come first. */
static void put_pictures(onda_builder *out, const onda_file *file)
{
    const onda_metadata *metadata = file->info.metadata;
    size_t count = 0;
    size_t box = 0;
    for (size_t i = 0; i < 2 * metadata->picture_count; i++) {
        bool is_first_pass = i < metadata->picture_count;
        const onda_picture *picture =
            &metadata->pictures[is_first_pass ? i : i - metadata->picture_count];
        if ((picture->kind == ONDA_FRONT_COVER) == is_first_pass && picture_type(picture) != 0) {
            box = count++ == 0 ? onda_mp4_begin_box(out, "covr") : box;
            put_data(out, picture_type(picture), picture->bytes, picture->byte_count);
            onda_mp4_end_box(out, box);
        }
    }
    if (count < metadata->picture_count) {
        onda_warn_file(file, "%s", "pictures other than JPEG, PNG and BMP are left out");
    }
}

static void put_note(onda_builder *out, const char *name, const onda_text *text)
{
    size_t box = begin_freeform(out, name);
    put_data(out, UTF8, text->buffer, text->length);
    onda_mp4_end_box(out, box);
}

static void put_notes(onda_builder *out, const onda_mp4_notes *notes)
{
    const int unused_fields = 8;
    char buffer[128];
    if (notes->frames > 0) {
        onda_text text = onda_text_in(buffer, sizeof buffer);
        onda_text_add(&text, " 00000000 %08X %08X %016llX", (unsigned)notes->delay,
                      (unsigned)notes->padding, (unsigned long long)notes->frames);
        for (int i = 0; i < unused_fields; i++) {
            onda_text_add(&text, " 00000000");
        }
        put_note(out, "iTunSMPB", &text);
    }
    if (notes->has_layout) {
        onda_text text = onda_text_in(buffer, sizeof buffer);
        onda_text_add(&text, "0x%04llX", (unsigned long long)notes->layout);
        put_note(out, LAYOUT_NAME, &text);
    }
}

void onda_mp4_put_tags(onda_builder *out, const onda_file *file, const onda_mp4_notes *notes)
{
    uint64_t counts[ONDA_COUNT(pairs)][2] = {{0}};
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        const char *key = onda_tags_key(file->tags, i);
        bool is_taken = onda_same_word(key, "iTunSMPB") || onda_same_word(key, LAYOUT_NAME);
        for (size_t p = 0; p < ONDA_COUNT(pairs); p++) {
            is_taken |= take_into_pair(&pairs[p], key, onda_tags_value(file->tags, i), counts[p]);
        }
        if (!is_taken && onda_is_first_of_key(file->tags, i)) {
            put_tag(out, file->tags, i);
        }
    }
    for (size_t p = 0; p < ONDA_COUNT(pairs); p++) {
        if (counts[p][0] > 0 || counts[p][1] > 0) {
            put_pair(out, &pairs[p], counts[p]);
        }
    }
    put_pictures(out, file);
    put_notes(out, notes);
}
