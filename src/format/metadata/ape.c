/* APE tags, version 2. */
#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/scheme_tags.h"
#include "format/metadata/schemes.h"

#include <string.h>

enum {
    APE_VERSION = 2000,
    APE_KIND = 6,
    APE_BINARY = 2,
    APE_IS_HEADER = 1 << 29,
};

static const char front_cover[] = "Cover Art (Front)";
static const char back_cover[] = "Cover Art (Back)";

void onda_read_ape_items(onda_file *file, onda_cursor in, bool is_fallback)
{
    while (in.left > 8) {
        size_t size = (size_t)onda_get(&in, 4);
        bool is_binary = (onda_get(&in, 4) & APE_KIND) == APE_BINARY;
        const char *name = onda_take_text(file, &in, ONDA_EIGHT_BIT);
        onda_cursor value = onda_take(&in, size);
        if (is_binary && onda_starts_with(name, "Cover Art")) {
            onda_picture picture = {.media_type = "", .description = ""};
            onda_take_text(file, &value, ONDA_EIGHT_BIT); /* Skip the picture's file name. */
            picture.kind = onda_same_word(name, back_cover) ? ONDA_BACK_COVER : 0;
            picture.kind = onda_same_word(name, front_cover) ? ONDA_FRONT_COVER : picture.kind;
            picture.bytes = value.bytes;
            picture.byte_count = value.left;
            onda_store_picture(file, picture);
        }
        while (!is_binary && *name && value.left > 0) {
            onda_store_tag(file, onda_key_from(ONDA_SCHEME_APE, name),
                           onda_take_text(file, &value, ONDA_EIGHT_BIT), is_fallback);
        }
    }
}

/* Appends an item's header, and returns the offset of its value. */
static size_t begin_item(onda_builder *out, const char *name, uint64_t kind, size_t *size_at)
{
    *size_at = out->size;
    onda_put(out, 0, 4);
    onda_put(out, kind, 4);
    onda_put_string(out, name);
    return out->size;
}

/* Item names must be unique, so only the first picture of each kind is written. */
static size_t put_ape_items(onda_builder *out, const onda_file *file)
{
    static const char *const covers[] = {front_cover, back_cover, "Cover Art (Other)"};
    bool taken[ONDA_COUNT(covers)] = {false};
    size_t count = 0;
    size_t size_at = 0;
    onda_tags *tags = onda_tags_for_scheme(file, ONDA_SCHEME_APE, out);
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        const char *name = onda_key_in(ONDA_SCHEME_APE, key);
        if (onda_is_first_of_key(tags, i)) {
            size_t start = begin_item(out, name ? name : key, 0, &size_at);
            onda_put_values(out, tags, i, "", 1);
            onda_put_at(out, size_at, out->size - start, 4);
            count++;
        }
    }
    onda_tags_free(tags);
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

/* Appends a header or footer. The caller fills in its size and item count later. */
static size_t put_ape_header(onda_builder *out, uint64_t flags)
{
    onda_put_text(out, "APETAGEX");
    onda_put(out, APE_VERSION, 4);
    onda_put(out, 0, 8);
    onda_put(out, ONDA_APE_HAS_HEADER | flags, 4);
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
