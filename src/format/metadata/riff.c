/* The metadata of WAV: INFO and an ID3 chunk, cues and their labels, the sampler's two chunks, and
 * the broadcast chunk. */
#include "base/unicode.h"
#include "format/core/tag_keys.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <string.h>

enum {
    CUE_BYTES = 24,
    LOOP_BYTES = 24,
    BROADCAST_RESERVED_BYTES = 180,
};

#define SEMITONE 4294967296.0 /* One semitone in the smpl chunk's pitch fraction. */

/* The sizes of the text fields that begin the broadcast chunk. */
static const size_t broadcast_sizes[] = {256, 32, 32, 10, 8};

static void read_item(onda_file *file, const char *id, onda_cursor in, bool is_info)
{
    if (is_info) {
        const char *value = onda_take_text(file, &in, ONDA_EIGHT_BIT);
        const char *key = onda_key_from(ONDA_SCHEME_INFO, id);
        if (*value && !onda_is_encoder_tag(key, value)) {
            onda_store_tag(file, key, value, true);
        }
        return;
    }
    onda_cue *cue = onda_store_cue(file, onda_get(&in, 4));
    if (cue && strcmp(id, "ltxt") == 0) {
        cue->frames = (int64_t)onda_get(&in, 4);
    } else if (cue && (strcmp(id, "labl") == 0 || (strcmp(id, "note") == 0 && !*cue->label))) {
        cue->label = onda_take_text(file, &in, ONDA_EIGHT_BIT);
    }
}

/* RIFX's numbers have the other byte order, and Wave64's IDs are longer than four bytes. */
static bool keeps_raw_chunks(const onda_file *file)
{
    return file->chunk_kind == ONDA_CHUNK_IFF && !file->has_big_endian_chunks;
}

static void read_list(onda_file *file, onda_cursor in)
{
    bool is_info = onda_has_magic(&in, 0, "INFO", 4);
    if (!is_info && !onda_has_magic(&in, 0, "adtl", 4)) {
        if (keeps_raw_chunks(file) && in.left > 4 && !onda_has_magic(&in, 0, "wavl", 4)) {
            onda_store_raw_item(file,
                                (onda_raw_item){ONDA_RAW_RIFF_CHUNK, "LIST", in.bytes, in.left});
        }
        return;
    }
    for (onda_take(&in, 4); onda_begins_with_id(&in);) {
        char id[5] = "";
        memcpy(id, onda_take(&in, 4).bytes, 4);
        size_t size = (size_t)onda_get(&in, 4);
        read_item(file, id, onda_take(&in, size), is_info);
        onda_take(&in, size % 2 == 1 && !onda_begins_with_id(&in) ? 1 : 0);
    }
}

static void read_cues(onda_file *file, onda_cursor in)
{
    for (uint64_t count = onda_get(&in, 4); count > 0 && in.left >= CUE_BYTES; count--) {
        onda_cue *cue = onda_store_cue(file, onda_get(&in, 4));
        int64_t position = (int64_t)onda_get(&in, 4);
        onda_take(&in, 12);
        int64_t offset = (int64_t)onda_get(&in, 4);
        if (cue) {
            cue->frame = offset != 0 ? offset : position;
        }
    }
}

static void read_sampler(onda_file *file, onda_cursor in)
{
    /* The pitch from an inst chunk takes precedence. */
    bool has_pitch = file->store.view.instrument != NULL;
    onda_instrument *instrument = onda_store_instrument(file);
    onda_take(&in, 12);
    int note = (int)(onda_get(&in, 4) & 0x7f);
    int cents = (int)lround(100 * (double)onda_get(&in, 4) / SEMITONE);
    if (!has_pitch) {
        bool is_flat = cents > 50 && note < 127;
        instrument->note = note + is_flat;
        instrument->cents = is_flat ? cents - 100 : cents;
    }
    onda_take(&in, 8);
    uint64_t count = onda_get(&in, 4);
    for (onda_take(&in, 4); count > 0 && in.left >= LOOP_BYTES; count--) {
        onda_take(&in, 4);
        uint64_t mode = onda_get(&in, 4);
        onda_loop loop = {.frame = (int64_t)onda_get(&in, 4)};
        loop.frames = (int64_t)onda_get(&in, 4) + 1 - loop.frame; /* The loop's end is inclusive. */
        loop.mode = mode <= ONDA_LOOP_BACKWARD ? (onda_loop_mode)mode : ONDA_LOOP_FORWARD;
        onda_take(&in, 4);
        loop.plays = (int)(onda_get(&in, 4) & INT32_MAX);
        onda_store_loop(file, loop);
    }
}

/* The chunk holds the pitch correction to apply in playback, which is the negative of the
 * recording's detuning. */
static void read_instrument(onda_file *file, onda_cursor in)
{
    if (in.left >= 7) {
        const uint8_t *b = in.bytes;
        *onda_store_instrument(file) =
            (onda_instrument){b[0], -(int8_t)b[1], b[3], b[4], b[5], b[6], (int8_t)b[2]};
    }
}

static void read_broadcast(onda_file *file, onda_cursor in)
{
    onda_broadcast *to = onda_store_broadcast(file);
    const char **texts[] = {&to->description, &to->originator, &to->originator_reference, &to->date,
                            &to->time};
    for (size_t i = 0; i < ONDA_COUNT(texts); i++) {
        *texts[i] = onda_take_field(file, &in, broadcast_sizes[i]);
    }
    uint64_t low = onda_get(&in, 4);
    to->time_reference = (int64_t)((onda_get(&in, 4) << 32 | low) % ONDA_MAX_FRAMES);
    to->has_loudness = onda_get(&in, 2) >= 2;
    for (size_t i = 0; i < sizeof to->umid; i++) {
        to->umid[i] = (uint8_t)onda_get(&in, 1);
    }
    for (size_t i = 0; i < ONDA_COUNT(to->loudness); i++) {
        to->loudness[i] = (int16_t)onda_get(&in, 2);
    }
    onda_take(&in, BROADCAST_RESERVED_BYTES);
    to->coding_history = onda_take_text(file, &in, ONDA_EIGHT_BIT);
}

/* Structure and padding are not kept, nor are the checksums, peaks and overviews of the samples,
 * nor a playlist, which names cues by numbers that change. */
static bool is_worth_keeping(const onda_file *file, const onda_chunk *chunk)
{
    static const char dropped[] = "fmt |fact|data|ds64|slnt|JUNK|junk|JUNQ|PAD |pad |FLLR|filr|"
                                  "MD5 |PEAK|levl|ovwf|minf|elm1|elmo|DGDA|LGWV|plst";
    bool is_whole = file->info.bytes < 0 || chunk->size <= file->info.bytes - chunk->start;
    return keeps_raw_chunks(file) && is_whole && onda_is_usual_id(chunk->id) &&
           !onda_is_id_among(chunk->id, dropped);
}

onda_status onda_read_riff_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error)
{
    static const onda_chunk_reader readers[] = {
        {"LIST", read_list},       {"cue ", read_cues},      {"smpl", read_sampler},
        {"inst", read_instrument}, {"bext", read_broadcast}, {"id3 ", onda_read_id3},
        {"ID3 ", onda_read_id3},   {"list", read_list},      {"", NULL}};
    for (const onda_chunk_reader *reader = readers; reader->read; reader++) {
        if (strcmp(reader->id, chunk->id) == 0) {
            return onda_chunk_read(file, chunk, reader, error);
        }
    }
    onda_cursor in = {0};
    ONDA_TRY(is_worth_keeping(file, chunk) ? onda_load_block(file, chunk->size, &in, error)
                                           : ONDA_OK);
    if (in.left > 0) {
        onda_store_raw_item(file,
                            (onda_raw_item){ONDA_RAW_RIFF_CHUNK, chunk->id, in.bytes, in.left});
    }
    return ONDA_OK;
}

/* Some programs play all that follows a WAV's header, so an encoder's tag alone is not written. */
static bool has_real_tags(const onda_tags *tags)
{
    bool found = false;
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        found |= !onda_is_encoder_tag(onda_tags_key(tags, i), onda_tags_value(tags, i));
    }
    return found;
}

/* Appends an INFO list, and also an ID3 chunk if INFO cannot hold everything. */
static void put_tags(onda_builder *out, const onda_file *file, onda_chunk_kind kind)
{
    bool needs_id3 = file->info.metadata->picture_count > 0 || onda_has_raw_id3(file);
    size_t list = 0;
    size_t count = has_real_tags(file->tags) ? onda_tags_count(file->tags) : 0;
    for (size_t i = 0; i < count; i++) {
        const char *id = onda_key_in(ONDA_SCHEME_INFO, onda_tags_key(file->tags, i));
        if (!id || !onda_is_first_of_key(file->tags, i)) {
            needs_id3 = true;
            continue;
        }
        if (list == 0) {
            list = onda_chunk_begin(out, kind, "LIST");
            onda_put_text(out, "INFO");
        }
        size_t item = onda_chunk_begin(out, ONDA_CHUNK_IFF, id);
        onda_put_values(out, file->tags, i, "; ", 2);
        onda_put(out, 0, 1);
        /* The size includes the padding, as some readers do not skip it. */
        onda_put_padding(out, 2);
        onda_chunk_end(out, ONDA_CHUNK_IFF, item);
    }
    if (list != 0) {
        onda_chunk_end(out, kind, list);
    }
    if (needs_id3) {
        size_t start = onda_chunk_begin(out, kind, "id3 ");
        onda_put_id3(out, file, ONDA_ID3_COMMENTS);
        onda_put_padding(out, 2);
        onda_chunk_end(out, kind, start);
    }
}

static void put_position(onda_builder *out, int64_t frame)
{
    onda_put(out, frame < UINT32_MAX ? (uint64_t)frame : UINT32_MAX, 4);
}

static void put_cues(onda_builder *out, const onda_metadata *metadata, onda_chunk_kind kind)
{
    size_t start = onda_chunk_begin(out, kind, "cue ");
    onda_put(out, metadata->cue_count, 4);
    for (size_t i = 0; i < metadata->cue_count; i++) {
        onda_put(out, i + 1, 4);
        put_position(out, metadata->cues[i].frame);
        onda_put_text(out, "data");
        onda_put(out, 0, 8);
        put_position(out, metadata->cues[i].frame);
    }
    onda_chunk_end(out, kind, start);
    start = onda_chunk_begin(out, kind, "LIST");
    onda_put_text(out, "adtl");
    for (size_t i = 0; i < metadata->cue_count; i++) {
        size_t item = onda_chunk_begin(out, ONDA_CHUNK_IFF, "labl");
        onda_put(out, i + 1, 4);
        onda_put_string(out, metadata->cues[i].label);
        onda_chunk_end(out, ONDA_CHUNK_IFF, item);
    }
    for (size_t i = 0; i < metadata->cue_count; i++) {
        if (metadata->cues[i].frames > 0) {
            size_t item = onda_chunk_begin(out, ONDA_CHUNK_IFF, "ltxt");
            onda_put(out, i + 1, 4);
            put_position(out, metadata->cues[i].frames);
            onda_put_text(out, "rgn ");
            onda_put(out, 0, 8);
            onda_chunk_end(out, ONDA_CHUNK_IFF, item);
        }
    }
    onda_chunk_end(out, kind, start);
}

static void put_sampler(onda_builder *out, const onda_file *file, onda_chunk_kind kind)
{
    const onda_metadata *metadata = file->info.metadata;
    const onda_instrument *instrument = metadata->instrument;
    double pitch = instrument ? fmax(instrument->note + instrument->cents / 100.0, 0) : 60;
    size_t start = onda_chunk_begin(out, kind, "smpl");
    onda_put(out, 0, 8);
    onda_put(out, (uint64_t)llround(1e9 / file->info.signal.rate), 4);
    onda_put(out, (uint64_t)pitch, 4);
    onda_put(out, (uint64_t)((pitch - floor(pitch)) * SEMITONE), 4);
    onda_put(out, 0, 8);
    onda_put(out, metadata->loop_count, 4);
    onda_put(out, 0, 4);
    for (size_t i = 0; i < metadata->loop_count; i++) {
        const onda_loop *loop = &metadata->loops[i];
        onda_put(out, metadata->cue_count + i + 1, 4);
        onda_put(out, loop->mode, 4);
        put_position(out, loop->frame);
        put_position(out, loop->frame + loop->frames - 1);
        onda_put(out, 0, 4);
        onda_put(out, (uint64_t)loop->plays, 4);
    }
    onda_chunk_end(out, kind, start);
}

static void put_instrument(onda_builder *out, const onda_instrument *from, onda_chunk_kind kind)
{
    const uint8_t fields[8] = {(uint8_t)from->note,         (uint8_t)(0U - (unsigned)from->cents),
                               (uint8_t)from->gain_db,      (uint8_t)from->low_note,
                               (uint8_t)from->high_note,    (uint8_t)from->low_velocity,
                               (uint8_t)from->high_velocity};
    size_t start = onda_chunk_begin(out, kind, "inst");
    onda_put_bytes(out, fields, sizeof fields);
    onda_chunk_end(out, kind, start);
}

static void put_broadcast(onda_builder *out, const onda_broadcast *from, onda_chunk_kind kind)
{
    const char *texts[] = {from->description, from->originator, from->originator_reference,
                           from->date, from->time};
    size_t start = onda_chunk_begin(out, kind, "bext");
    for (size_t i = 0; i < ONDA_COUNT(texts); i++) {
        size_t size = onda_utf8_fit(texts[i], broadcast_sizes[i]);
        onda_put_bytes(out, texts[i], size);
        onda_put_zeros(out, broadcast_sizes[i] - size);
    }
    onda_put(out, (uint64_t)from->time_reference, 4);
    onda_put(out, (uint64_t)from->time_reference >> 32, 4);
    onda_put(out, from->has_loudness ? 2 : 1, 2);
    onda_put_bytes(out, from->umid, sizeof from->umid);
    for (size_t i = 0; i < ONDA_COUNT(from->loudness); i++) {
        onda_put(out, from->has_loudness ? (uint16_t)from->loudness[i] : 0, 2);
    }
    onda_put_zeros(out, BROADCAST_RESERVED_BYTES);
    onda_put_text(out, from->coding_history);
    onda_put_padding(out, 2);
    onda_chunk_end(out, kind, start);
}

void onda_put_riff_metadata(onda_builder *out, const onda_file *file, onda_chunk_kind kind)
{
    const onda_metadata *metadata = file->info.metadata;
    if (metadata->broadcast) {
        put_broadcast(out, metadata->broadcast, kind);
    }
    put_tags(out, file, kind);
    if (metadata->cue_count > 0) {
        put_cues(out, metadata, kind);
    }
    if (metadata->loop_count > 0 || metadata->instrument) {
        put_sampler(out, file, kind);
    }
    if (metadata->instrument) {
        put_instrument(out, metadata->instrument, kind);
    }
    for (size_t i = 0; i < metadata->raw_item_count && !out->big_endian; i++) {
        const onda_raw_item *item = &metadata->raw_items[i];
        if (item->kind == ONDA_RAW_RIFF_CHUNK) {
            size_t start = onda_chunk_begin(out, kind, item->id);
            onda_put_bytes(out, item->bytes, item->byte_count);
            onda_chunk_end(out, kind, start);
        }
    }
}
