/* The metadata of AIFF: its text chunks and an ID3 chunk, markers, and the instrument. */
#include "base/unicode.h"
#include "format/core/tag_keys.h"
#include "format/core/tags.h"
#include "format/metadata/schemes.h"

#include <string.h>

enum {
    LOOPS = 2,
    MAX_CUES = INT16_MAX - 2 * LOOPS, /* Markers have signed 16-bit numbers. */
    FORWARD = 1,
    ALTERNATING = 2,
};

/* SoX stores its tags in annotation and comment chunks, one on each line. */
static void read_lines(onda_file *file, onda_cursor in)
{
    in.left = in.left > 0 ? strnlen((const char *)in.bytes, in.left) : 0;
    while (in.left > 0) {
        const uint8_t *end = memchr(in.bytes, '\n', in.left);
        onda_cursor line = onda_take(&in, end ? (size_t)(end - in.bytes) : in.left);
        size_t key_size = onda_key_size(line.bytes, line.left);
        onda_take(&in, end ? 1 : 0);
        if (line.left > 0) {
            const char *key = onda_take_field(file, &line, key_size);
            onda_take(&line, key_size > 0 ? 1 : 0);
            onda_store_tag(file, key, onda_take_text(file, &line, ONDA_EIGHT_BIT), true);
        }
    }
}

static void read_comments(onda_file *file, onda_cursor in)
{
    for (uint64_t count = onda_get(&in, 2); count > 0 && !in.overrun; count--) {
        onda_take(&in, 6); /* A time and a marker. */
        size_t size = (size_t)onda_get(&in, 2);
        read_lines(file, onda_take(&in, size));
        onda_take(&in, size % 2);
    }
}

/* Skips a key that is already known, since Onda writes every tag in an earlier annotation too. */
static void read_text(onda_file *file, const char *key, onda_cursor in)
{
    const onda_tags *seen = file->store.fallback_tags;
    for (size_t i = 0; i < onda_tags_count(seen); i++) {
        if (onda_same_key(onda_tags_key(seen, i), key)) {
            return;
        }
    }
    const char *value = onda_take_text(file, &in, ONDA_EIGHT_BIT);
    if (*value) {
        onda_store_tag(file, key, value, true);
    }
}

static void read_markers(onda_file *file, onda_cursor in)
{
    for (uint64_t count = onda_get(&in, 2); count > 0 && in.left > 6; count--) {
        onda_cue *cue = onda_store_cue(file, onda_get(&in, 2));
        int64_t frame = (int64_t)onda_get(&in, 4);
        size_t size = (size_t)onda_get(&in, 1);
        const char *label = onda_take_field(file, &in, size);
        onda_take(&in, 1 - size % 2);
        if (cue) {
            *cue = (onda_cue){frame, 0, label};
        }
    }
}

static void read_instrument(onda_file *file, onda_cursor in, onda_aiff_loops *loops)
{
    const uint8_t *b = onda_get_bytes(&in, 6);
    int gain_db = (int16_t)onda_get(&in, 2);
    for (size_t i = 0; i < (size_t)LOOPS * 3; i++) {
        loops->fields[i / 3][i % 3] = (uint16_t)onda_get(&in, 2);
    }
    if (b) { /* As in WAV, the field is the correction to apply in playback, so negate it. */
        *onda_store_instrument(file) =
            (onda_instrument){b[0], -(int8_t)b[1], b[2], b[3], b[4], b[5], gain_db};
    }
}

onda_status onda_read_aiff_metadata(onda_file *file, const onda_chunk *chunk,
                                    onda_aiff_loops *loops, onda_error *error)
{
    static const onda_chunk_reader readers[] = {{"ANNO", read_lines},
                                                {"COMT", read_comments},
                                                {"MARK", read_markers},
                                                {"ID3 ", onda_read_id3},
                                                {"id3 ", onda_read_id3},
                                                {"CHAN", onda_read_apple_layout},
                                                {"", NULL}};
    const char *key = onda_key_from(ONDA_SCHEME_AIFF, chunk->id);
    bool is_instrument = strcmp(chunk->id, "INST") == 0;
    if (!is_instrument && key == chunk->id) {
        return onda_chunk_read(file, chunk, readers, error);
    }
    onda_cursor in = {.big_endian = true};
    ONDA_TRY(onda_load_block(file, chunk->size, &in, error));
    if (is_instrument) {
        read_instrument(file, in, loops);
    } else {
        read_text(file, key, in);
    }
    return ONDA_OK;
}

static int64_t marker_frame(onda_file *file, uint64_t id)
{
    const onda_cue *cue = onda_store_cue(file, id);
    return cue ? cue->frame : -1;
}

/* The markers at the ends of a loop are not also reported as cues. */
void onda_finalize_aiff_loops(onda_file *file, const onda_aiff_loops *loops)
{
    bool is_loop[LOOPS] = {false};
    for (size_t i = 0; i < LOOPS; i++) {
        const uint16_t *fields = loops->fields[i];
        if (fields[0] == FORWARD || fields[0] == ALTERNATING) {
            onda_loop loop = {.frame = marker_frame(file, fields[1])};
            loop.frames = marker_frame(file, fields[2]) - loop.frame;
            loop.mode = fields[0] == FORWARD ? ONDA_LOOP_FORWARD : ONDA_LOOP_ALTERNATING;
            is_loop[i] = loop.frame >= 0 && loop.frames > 0;
            onda_store_loop(file, loop);
        }
    }
    for (size_t i = 0; i < (size_t)LOOPS * 2; i++) {
        onda_cue *cue =
            is_loop[i / 2] ? onda_store_cue(file, loops->fields[i / 2][1 + i % 2]) : NULL;
        if (cue) {
            cue->frame = -1;
        }
    }
}

/* Text is padded within its chunk, as some readers do not skip padding. */
static void end_text(onda_builder *out, size_t start)
{
    onda_put_padding(out, 2);
    onda_chunk_end(out, ONDA_CHUNK_IFF, start);
}

static void put_tags(onda_builder *out, const onda_file *file)
{
    bool needs_id3 = file->info.metadata->picture_count > 0 || onda_has_raw_id3(file);
    if (onda_tags_count(file->tags) > 0) {
        size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "ANNO");
        onda_put_tag_lines(out, file->tags);
        end_text(out, start);
    }
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        const char *key = onda_tags_key(file->tags, i);
        const char *id = onda_key_in(ONDA_SCHEME_AIFF, key);
        needs_id3 |= *key && !onda_same_key(key, "Comment");
        if (id && onda_is_first_of_key(file->tags, i)) {
            size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, id);
            onda_put_values(out, file->tags, i, "; ", 2);
            end_text(out, start);
        }
    }
    if (needs_id3) {
        size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "ID3 ");
        onda_put_id3(out, file, 0);
        end_text(out, start);
    }
}

static void put_marker(onda_builder *out, size_t id, int64_t frame, const char *label)
{
    size_t size = onda_utf8_fit(label, UINT8_MAX);
    onda_put(out, id, 2);
    onda_put(out, frame < UINT32_MAX ? (uint64_t)frame : UINT32_MAX, 4);
    onda_put(out, size, 1);
    onda_put_bytes(out, label, size);
    onda_put_padding(out, 2);
}

/* The loops use the first marker IDs, and the cues follow. */
static void put_markers(onda_builder *out, const onda_metadata *metadata, size_t loops)
{
    size_t cues = onda_min(metadata->cue_count, MAX_CUES);
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "MARK");
    onda_put(out, 2 * loops + cues, 2);
    for (size_t i = 0; i < loops; i++) {
        const onda_loop *loop = &metadata->loops[i];
        put_marker(out, 2 * i + 1, loop->frame, "beg loop");
        put_marker(out, 2 * i + 2, loop->frame + loop->frames, "end loop");
    }
    for (size_t i = 0; i < cues; i++) {
        put_marker(out, 2 * loops + i + 1, metadata->cues[i].frame, metadata->cues[i].label);
    }
    onda_chunk_end(out, ONDA_CHUNK_IFF, start);
}

static void put_instrument(onda_builder *out, const onda_metadata *metadata, size_t loops)
{
    const onda_instrument *from =
        metadata->instrument ? metadata->instrument : &ONDA_DEFAULT_INSTRUMENT;
    const uint8_t fields[] = {(uint8_t)from->note,         (uint8_t)(0U - (unsigned)from->cents),
                              (uint8_t)from->low_note,     (uint8_t)from->high_note,
                              (uint8_t)from->low_velocity, (uint8_t)from->high_velocity};
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "INST");
    onda_put_bytes(out, fields, sizeof fields);
    onda_put(out, (uint16_t)from->gain_db, 2);
    for (size_t i = 0; i < loops; i++) {
        onda_put(out, metadata->loops[i].mode == ONDA_LOOP_ALTERNATING ? ALTERNATING : FORWARD, 2);
        onda_put(out, 2 * i + 1, 2);
        onda_put(out, 2 * i + 2, 2);
    }
    onda_put_zeros(out, 6 * (LOOPS - loops));
    onda_chunk_end(out, ONDA_CHUNK_IFF, start);
}

void onda_put_aiff_metadata(onda_builder *out, const onda_file *file)
{
    const onda_metadata *metadata = file->info.metadata;
    size_t loops = onda_min(metadata->loop_count, LOOPS);
    put_tags(out, file);
    if (loops + metadata->cue_count > 0) {
        put_markers(out, metadata, loops);
    }
    if (loops > 0 || metadata->instrument) {
        put_instrument(out, metadata, loops);
    }
    onda_put_apple_layout(out, file, ONDA_CHUNK_IFF);
}
