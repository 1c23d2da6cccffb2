/* Writing ID3v2.4, all in UTF-8. */
#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/scheme_tags.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <string.h>

enum {
    MAX_SEARCHED_ITEMS = 256, /* This keeps the search for a described frame linear. */
    MAX_CHAPTERS = 255,       /* The maximum that one table of contents can list. */
    TOP_LEVEL_AND_ORDERED = 3,
};

/* Appends the header of a frame, or of the whole tag, which has the same size. Returns the offset
 * of the contents. */
static size_t begin_frame(onda_builder *out, const char *id)
{
    onda_put_text(out, id);
    onda_put_zeros(out, 6);
    return out->size;
}

static void put_size_at(onda_builder *out, size_t offset, size_t size)
{
    for (size_t i = 0; i < 4; i++) {
        onda_put_at(out, offset + i, size >> (21 - 7 * i) & 0x7f, 1);
    }
}

static void end_frame(onda_builder *out, size_t start)
{
    put_size_at(out, start - 6, out->size - start);
}

/* Returns the frame for a key, or NULL if it needs a TXXX frame. */
static const char *frame_for(const char *key)
{
    /* These standard frames have no key of Onda's, so their IDs are their keys. */
    static const char others[] = "TDEN|TDLY|TDTG|TFLT|TOLY|TOWN|TPRO|TRSN|TRSO|TCAT|TDES|TGID|TKWD|"
                                 "WCOM|WCOP|WOAF|WOAS|WORS|WPAY|WPUB";
    return onda_is_id_among(key, others) ? key : onda_key_in(ONDA_SCHEME_ID3, key);
}

static void put_text_frame(onda_builder *out, const char *id, const onda_tags *tags, size_t index)
{
    size_t start = begin_frame(out, id ? id : "TXXX");
    onda_put(out, ONDA_ID3_UTF8, 1);
    if (!id) {
        const char *name = onda_key_in(ONDA_SCHEME_FREEFORM, onda_tags_key(tags, index));
        onda_put_string(out, name ? name : onda_tags_key(tags, index));
    }
    bool has_language = id && id[0] != 'T';
    if (has_language) {
        onda_put_string(out, "XXX"); /* No language, and no description. */
    }
    onda_put_values(out, tags, index, has_language ? "\n" : "", 1);
    end_frame(out, start);
}

static void put_tag(onda_builder *out, const onda_tags *tags, size_t index)
{
    const char *key = onda_tags_key(tags, index);
    const char *id = frame_for(key);
    bool is_first = onda_is_first_of_key(tags, index);
    bool is_track_id = is_first && onda_same_word(key, "MUSICBRAINZ_TRACKID");
    if (is_track_id || (id && id[0] == 'W')) { /* These have one value, and no encoding. */
        size_t start = begin_frame(out, is_track_id ? "UFID" : id);
        onda_put_bytes(out, ONDA_MUSICBRAINZ_OWNER,
                       is_track_id ? sizeof ONDA_MUSICBRAINZ_OWNER : 0);
        onda_put_text(out, onda_tags_value(tags, index));
        end_frame(out, start);
    } else if (is_first) {
        put_text_frame(out, id, tags, index);
        if (id && strcmp(id, "TYER") == 0) { /* Version 4 has its own frame for a year. */
            put_text_frame(out, "TDRC", tags, index);
        }
    }
}

static void put_raw_frame(onda_builder *out, const onda_raw_item *item)
{
    size_t start = begin_frame(out, item->id);
    onda_put_bytes(out, item->bytes, item->byte_count);
    end_frame(out, start);
}

static bool is_described_text(const onda_raw_item *item)
{
    return item->kind == ONDA_RAW_ID3_FRAME && onda_is_id_among(item->id, "COMM|USLT");
}

static bool is_binary_frame(const onda_raw_item *item)
{
    return item->kind == ONDA_RAW_ID3_FRAME && !is_described_text(item);
}

bool onda_has_raw_id3(const onda_file *file)
{
    bool found = false;
    for (size_t i = 0; i < file->info.metadata->raw_item_count; i++) {
        found |= is_binary_frame(&file->info.metadata->raw_items[i]);
    }
    return found;
}

/* Tells whether the item is the comment or lyrics frame that gave this tag. The store ends an
 * item's bytes with a NUL. */
static bool is_frame_of_tag(const onda_raw_item *item, const char *key, const char *value)
{
    const size_t description_at = 4;
    if (!is_described_text(item) || item->byte_count <= description_at) {
        return false;
    }
    const char *description = (const char *)item->bytes + description_at;
    size_t text_at = description_at + strlen(description) + 1;
    bool is_named = item->id[0] == 'U'
                        ? onda_same_key(key, "Lyrics")
                        : onda_same_key(key, "Comment") || strcmp(key, description) == 0;
    return is_named && text_at <= item->byte_count &&
           strcmp((const char *)item->bytes + text_at, value) == 0;
}

/* Appends the frames of the tags that came with a language or a description, and adds the other
 * tags to `rest`. */
static void put_described_tags(onda_builder *out, const onda_metadata *metadata,
                               const onda_tags *tags, onda_tags *rest)
{
    bool is_used[MAX_SEARCHED_ITEMS] = {false};
    size_t count = onda_min(metadata->raw_item_count, MAX_SEARCHED_ITEMS);
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        const char *value = onda_tags_value(tags, i);
        size_t at = 0;
        while (at < count &&
               (is_used[at] || !is_frame_of_tag(&metadata->raw_items[at], key, value))) {
            at++;
        }
        if (at < count) {
            is_used[at] = true;
            put_raw_frame(out, &metadata->raw_items[at]);
        } else {
            out->failed |= onda_tags_add(rest, key, value, NULL) != ONDA_OK;
        }
    }
}

static void put_tags(onda_builder *out, const onda_file *file, unsigned parts)
{
    onda_tags *all = onda_tags_for_scheme(file, ONDA_SCHEME_ID3, out);
    onda_tags *rest = NULL;
    out->failed |= all && onda_tags_create(&rest, NULL) != ONDA_OK;
    if (rest) {
        put_described_tags(out, file->info.metadata, all, rest);
    }
    for (size_t i = 0; i < onda_tags_count(rest); i++) {
        if (*onda_tags_key(rest, i) || parts & ONDA_ID3_COMMENTS) {
            put_tag(out, rest, i);
        }
    }
    onda_tags_free(all);
    onda_tags_free(rest);
}

static void put_picture(onda_builder *out, const onda_picture *picture)
{
    size_t start = begin_frame(out, "APIC");
    onda_put(out, ONDA_ID3_UTF8, 1);
    onda_put_string(out, picture->media_type);
    onda_put(out, (uint64_t)picture->kind, 1);
    onda_put_string(out, picture->description);
    onda_put_bytes(out, picture->bytes, picture->byte_count);
    end_frame(out, start);
}

static void put_chapter_name(onda_builder *out, size_t index)
{
    char name[24];
    onda_text text = onda_text_in(name, sizeof name);
    onda_text_add(&text, "c%zu", index);
    onda_put_string(out, name);
}

static void put_time(onda_builder *out, int64_t frame, double rate)
{
    onda_put(out, (uint64_t)fmin(round(1000 * (double)frame / rate), UINT32_MAX), 4);
}

/* Players need a chapter to have a duration, so a point cue extends to the next cue or to the
 * end. */
static int64_t chapter_end(const onda_file *file, size_t index)
{
    const onda_metadata *metadata = file->info.metadata;
    const onda_cue *cue = &metadata->cues[index];
    int64_t next = index + 1 < metadata->cue_count ? cue[1].frame : file->info.signal.frames;
    return cue->frames > 0 || next < cue->frame ? cue->frame + cue->frames : next;
}

static void put_chapters(onda_builder *out, const onda_file *file)
{
    const onda_metadata *metadata = file->info.metadata;
    size_t listed = onda_min(metadata->cue_count, MAX_CHAPTERS);
    size_t start = begin_frame(out, "CTOC");
    onda_put_string(out, "toc");
    onda_put(out, TOP_LEVEL_AND_ORDERED, 1);
    onda_put(out, listed, 1);
    for (size_t i = 0; i < listed; i++) {
        put_chapter_name(out, i);
    }
    end_frame(out, start);
    for (size_t i = 0; i < metadata->cue_count; i++) {
        start = begin_frame(out, "CHAP");
        put_chapter_name(out, i);
        put_time(out, metadata->cues[i].frame, file->info.signal.rate);
        put_time(out, chapter_end(file, i), file->info.signal.rate);
        onda_put(out, UINT64_MAX, 8); /* No offsets in bytes. */
        size_t title = begin_frame(out, "TIT2");
        onda_put(out, ONDA_ID3_UTF8, 1);
        onda_put_string(out, metadata->cues[i].label);
        end_frame(out, title);
        end_frame(out, start);
    }
}

void onda_put_id3(onda_builder *out, const onda_file *file, unsigned parts)
{
    const onda_metadata *metadata = file->info.metadata;
    bool was_big = out->big_endian;
    out->big_endian = true;
    size_t start = begin_frame(out, "ID3\4");
    put_tags(out, file, parts);
    for (size_t i = 0; i < metadata->raw_item_count; i++) {
        if (is_binary_frame(&metadata->raw_items[i])) {
            put_raw_frame(out, &metadata->raw_items[i]);
        }
    }
    if (parts & ONDA_ID3_CHAPTERS && metadata->cue_count > 0) {
        put_chapters(out, file);
    }
    for (size_t i = 0; i < metadata->picture_count; i++) {
        put_picture(out, &metadata->pictures[i]);
    }
    out->big_endian = was_big;
    if (out->size == start && !out->failed) {
        out->size -= ONDA_ID3_HEADER_BYTES;
        return;
    }
    onda_put_zeros(out, ONDA_ID3_HEADER_BYTES); /* Some readers miss a last frame without this. */
    put_size_at(out, start - 4, out->size - start);
}
