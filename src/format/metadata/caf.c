/* The metadata of CAF. */
#include "format/core/tag_keys.h"
#include "format/metadata/scheme_tags.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <string.h>

enum {
    MARKER_BYTES = 28,
    REGION_LOOPS = 1,
    REGION_FORWARD = 2,
    REGION_BACKWARD = 4,
};

static void read_information(onda_file *file, onda_cursor in)
{
    for (uint64_t count = onda_get(&in, 4); count > 0 && in.left > 0; count--) {
        const char *name = onda_take_text(file, &in, ONDA_EIGHT_BIT);
        const char *value = onda_take_text(file, &in, ONDA_EIGHT_BIT);
        if (*name && strcmp(name, "approximate duration in seconds") != 0) {
            onda_store_tag(file, onda_key_from(ONDA_SCHEME_CAF, name), value, false);
        }
    }
}

/* Consumes a marker, and returns its frame, or -1 if it is invalid. */
static int64_t take_marker(onda_cursor *in, uint64_t *id)
{
    onda_take(in, 4);
    double frame = onda_get_double(in);
    *id = onda_get(in, 4);
    onda_take(in, 12);
    return frame >= 0 && frame <= (double)ONDA_MAX_FRAMES && !in->overrun ? llround(frame) : -1;
}

/* The ID refers to the cue's label. Many cues can have ID 0, so each of those gets a unique one. */
static void set_cue(onda_file *file, uint64_t id, int64_t frame, int64_t frames)
{
    onda_cue *cue = onda_store_cue(file, id != 0 ? id : UINT64_C(1) << 32 | file->store.items);
    if (cue) {
        cue->frame = frame;
        cue->frames = frames;
    }
}

static void read_markers(onda_file *file, onda_cursor in)
{
    onda_take(&in, 4);
    for (uint64_t count = onda_get(&in, 4); count > 0 && in.left >= MARKER_BYTES; count--) {
        uint64_t id = 0;
        int64_t frame = take_marker(&in, &id);
        set_cue(file, id, frame, 0);
    }
}

static void read_regions(onda_file *file, onda_cursor in)
{
    onda_take(&in, 4);
    for (uint64_t count = onda_get(&in, 4); count > 0 && !in.overrun; count--) {
        onda_take(&in, 4);
        uint64_t flags = onda_get(&in, 4);
        onda_cursor markers = onda_take(&in, (size_t)onda_get(&in, 4) * MARKER_BYTES);
        uint64_t id = 0;
        uint64_t end_id = 0;
        onda_loop span = {.frame = take_marker(&markers, &id)};
        span.frames = take_marker(&markers, &end_id) - span.frame;
        if (flags & REGION_BACKWARD) {
            span.mode = flags & REGION_FORWARD ? ONDA_LOOP_ALTERNATING : ONDA_LOOP_BACKWARD;
        }
        if (flags & REGION_LOOPS) {
            onda_store_loop(file, span);
        } else {
            set_cue(file, id, span.frame, span.frames);
        }
    }
}

static void read_strings(onda_file *file, onda_cursor in)
{
    const size_t entry_bytes = 12;
    onda_cursor entries = onda_take(&in, (size_t)onda_get(&in, 4) * entry_bytes);
    while (entries.left >= entry_bytes && !file->store.full) {
        onda_cue *cue = onda_store_cue(file, onda_get(&entries, 4));
        onda_cursor text = in;
        onda_take(&text, (size_t)onda_get(&entries, 8));
        if (cue) {
            cue->label = onda_take_text(file, &text, ONDA_EIGHT_BIT);
        }
    }
}

static double take_float(onda_cursor *in)
{
    float number = onda_get_float(in);
    return fabsf(number) < 1000 ? (double)number : 0;
}

static void read_instrument(onda_file *file, onda_cursor in)
{
    double pitch = take_float(&in);
    const uint8_t *b = onda_get_bytes(&in, 4);
    int gain_db = (int)lround(take_float(&in));
    if (b) {
        int cents = (int)lround(100 * (pitch - round(pitch)));
        *onda_store_instrument(file) =
            (onda_instrument){(int)lround(pitch), cents, b[0], b[1], b[2], b[3], gain_db};
    }
}

onda_status onda_read_caf_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error)
{
    static const onda_chunk_reader readers[] = {{"info", read_information},
                                                {"mark", read_markers},
                                                {"regn", read_regions},
                                                {"strg", read_strings},
                                                {"inst", read_instrument},
                                                {"chan", onda_read_apple_layout},
                                                {"", NULL}};
    return onda_chunk_read(file, chunk, readers, error);
}

static void put_information(onda_builder *out, const onda_tags *tags)
{
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_CAF, "info");
    onda_put(out, onda_tags_count(tags), 4);
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *name = onda_key_in(ONDA_SCHEME_CAF, onda_tags_key(tags, i));
        onda_put_string(out, name ? name : onda_tags_key(tags, i));
        onda_put_string(out, onda_tags_value(tags, i));
    }
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
}

static void put_marker(onda_builder *out, const char *type, int64_t frame, size_t id)
{
    onda_put_bytes(out, type, 4);
    onda_put_double(out, (double)frame);
    onda_put(out, id, 4);
    onda_put(out, UINT64_MAX, 8); /* No time code. */
    onda_put(out, 0, 4);
}

static void put_region(onda_builder *out, size_t id, uint64_t flags, int64_t frame, int64_t frames)
{
    onda_put(out, id, 4);
    onda_put(out, flags, 4);
    onda_put(out, 2, 4);
    put_marker(out, "rbeg", frame, id);
    put_marker(out, "rend", frame + frames, 0);
}

static size_t begin_list(onda_builder *out, const char *id, size_t count)
{
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_CAF, id);
    onda_put(out, count, 8); /* The high 32 bits are the time code type, and 0 means none. */
    return start;
}

/* Cues are numbered from 1, and loops after them. */
static void put_positions(onda_builder *out, const onda_metadata *metadata)
{
    static const uint64_t directions[] = {REGION_FORWARD, REGION_FORWARD | REGION_BACKWARD,
                                          REGION_BACKWARD};
    const onda_cue *cues = metadata->cues;
    size_t count = metadata->cue_count;
    size_t points = 0;
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_CAF, "strg");
    onda_put(out, count, 4);
    for (size_t i = 0, offset = 0; i < count; offset += strlen(cues[i++].label) + 1) {
        onda_put(out, i + 1, 4);
        onda_put(out, offset, 8);
        points += cues[i].frames == 0;
    }
    for (size_t i = 0; i < count; i++) {
        onda_put_string(out, cues[i].label);
    }
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
    start = begin_list(out, "mark", points);
    for (size_t i = 0; i < count; i++) {
        if (cues[i].frames == 0) {
            put_marker(out, "\0\0\0", cues[i].frame, i + 1);
        }
    }
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
    start = begin_list(out, "regn", count - points + metadata->loop_count);
    for (size_t i = 0; i < count; i++) {
        if (cues[i].frames > 0) {
            put_region(out, i + 1, 0, cues[i].frame, cues[i].frames);
        }
    }
    for (size_t i = 0; i < metadata->loop_count; i++) {
        const onda_loop *loop = &metadata->loops[i];
        put_region(out, count + i + 1, REGION_LOOPS | directions[loop->mode], loop->frame,
                   loop->frames);
    }
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
}

static void put_instrument(onda_builder *out, const onda_metadata *metadata)
{
    const onda_instrument *from = metadata->instrument;
    const uint8_t ranges[] = {(uint8_t)from->low_note, (uint8_t)from->high_note,
                              (uint8_t)from->low_velocity, (uint8_t)from->high_velocity};
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_CAF, "inst");
    onda_put_float(out, (float)(from->note + from->cents / 100.0));
    onda_put_bytes(out, ranges, sizeof ranges);
    onda_put_float(out, (float)from->gain_db);
    /* Four IDs follow: the start, sustain and release regions, and the instrument's name. */
    onda_put(out, 0, 4);
    onda_put(out, metadata->loop_count > 0 ? metadata->cue_count + 1 : 0, 4);
    onda_put(out, 0, 8);
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
}

void onda_put_caf_metadata(onda_builder *out, const onda_file *file)
{
    const onda_metadata *metadata = file->info.metadata;
    onda_put_apple_layout(out, file, ONDA_CHUNK_CAF);
    if (onda_tags_count(file->tags) > 0) {
        onda_tags *tags = onda_tags_for_scheme(file, ONDA_SCHEME_CAF, out);
        put_information(out, tags);
        onda_tags_free(tags);
    }
    if (metadata->cue_count + metadata->loop_count > 0) {
        put_positions(out, metadata);
    }
    if (metadata->instrument) {
        put_instrument(out, metadata);
    }
}
