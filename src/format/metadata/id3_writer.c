/* Writing ID3v2.4, all in UTF-8. */
#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <string.h>

enum {
    UTF8 = 3,
    MAX_CHAPTERS = 255, /* The maximum that one table of contents can list. */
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

static void put_tag(onda_builder *out, const char *id, const onda_tags *tags, size_t index)
{
    size_t start = begin_frame(out, id ? id : "TXXX");
    onda_put(out, UTF8, 1);
    if (!id) {
        onda_put_string(out, onda_tags_key(tags, index));
    }
    bool has_language = id && id[0] != 'T';
    if (has_language) {
        onda_put_string(out, "XXX"); /* No language, and no description. */
    }
    onda_put_values(out, tags, index, has_language ? "\n" : "", 1);
    end_frame(out, start);
}

static void put_picture(onda_builder *out, const onda_picture *picture)
{
    size_t start = begin_frame(out, "APIC");
    onda_put(out, UTF8, 1);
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
        onda_put(out, UTF8, 1);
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
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        const char *key = onda_tags_key(file->tags, i);
        const char *id = onda_key_in(ONDA_SCHEME_ID3, key);
        if ((*key || parts & ONDA_ID3_COMMENTS) && onda_is_first_of_key(file->tags, i)) {
            put_tag(out, id, file->tags, i);
            if (id && strcmp(id, "TYER") == 0) { /* Version 4 has its own frame for a year. */
                put_tag(out, "TDRC", file->tags, i);
            }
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
