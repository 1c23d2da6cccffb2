#include "format/libav/mp4_reader.h"

#include "format/core/collect.h"
#include "format/libav/mp4_tags.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_HEADER_BYTES = 16,
    MAX_TRACKS = 1024
};

typedef struct track {
    uint32_t id;
    uint32_t chapter_track_id;
    bool is_sound;
    int64_t scale;    /* The ticks in a second of its time stamps. */
    int64_t duration; /* Of all its packets. */
    int64_t min_packets;
    int64_t edit_count; /* Without the empty ones. */
    int64_t edit_start;
    int64_t edit_duration; /* These two are in the movie's scale. */
    int64_t delay;
} track;

typedef struct box {
    char name[4];
    int64_t start; /* Of its contents. */
    int64_t end;
} box;

typedef struct parser {
    onda_mp4 *mp4;
    onda_file *file;
    track track;
    bool has_itunes_handler;
} parser;

static bool is_named(const box *found, const char *name)
{
    return memcmp(found->name, name, sizeof found->name) == 0;
}

static int64_t get_time(onda_cursor *in, size_t size)
{
    uint64_t time = onda_get(in, size);
    return time < ONDA_MAX_FRAMES && (size == 8 || time != UINT32_MAX) ? (int64_t)time : -1;
}

/* Takes the version and the flags, and returns the size that times have in that version. */
static size_t get_time_size(onda_cursor *in)
{
    return onda_get(in, 4) >> 24 == 1 ? 8 : 4;
}

/* In mvhd and tkhd, the wanted number follows the times of creation and of change. */
static uint32_t get_after_dates(onda_cursor in)
{
    onda_take(&in, 2 * get_time_size(&in));
    return (uint32_t)onda_get(&in, 4);
}

static void read_edits(track *into, onda_cursor in)
{
    size_t size = get_time_size(&in);
    for (uint64_t count = onda_get(&in, 4); count > 0 && in.left > 0; count--) {
        int64_t duration = get_time(&in, size);
        int64_t start = get_time(&in, size);
        onda_take(&in, 4); /* The speed. */
        if (start >= 0) {
            into->edit_count++;
            into->edit_start = start;
            into->edit_duration = duration;
        } else if (into->edit_count == 0) {
            into->delay = duration;
        }
    }
}

static void read_media_header(track *into, onda_cursor in)
{
    size_t size = get_time_size(&in);
    onda_take(&in, 2 * size);
    into->scale = (int64_t)onda_get(&in, 4);
    into->min_packets = get_time(&in, size) > 0;
}

static void read_durations(track *into, onda_cursor in)
{
    double packets = 0;
    double sum = 0;
    onda_take(&in, 4);
    for (uint64_t runs = onda_get(&in, 4); runs > 0 && in.left > 0; runs--) {
        double count = (double)onda_get(&in, 4);
        packets += count;
        sum += count * (double)onda_get(&in, 4);
    }
    into->duration = sum < (double)ONDA_MAX_FRAMES ? (int64_t)sum : 0;
    if (into->duration > 0 && packets < sum) { /* Packets of one tick are PCM, indexed in runs. */
        into->min_packets = (int64_t)packets;
    }
}

static void read_items(parser *p, onda_cursor in)
{
    onda_mp4_notes notes = onda_mp4_read_tags(p->file, in);
    p->mp4->has_item_list = true;
    p->mp4->gapless = (onda_mp4_edit){notes.delay, notes.delay + notes.frames};
    p->mp4->has_layout = notes.has_layout;
    p->mp4->layout = notes.layout;
}

static void read_leaf(parser *p, const box *leaf, onda_cursor in)
{
    if (is_named(leaf, "mvhd")) {
        p->mp4->movie_scale = get_after_dates(in);
    } else if (is_named(leaf, "tkhd")) {
        p->track.id = get_after_dates(in);
    } else if (is_named(leaf, "mdhd")) {
        read_media_header(&p->track, in);
    } else if (is_named(leaf, "hdlr")) {
        p->track.is_sound |= onda_has_magic(&in, 8, "soun", 4);
        p->has_itunes_handler = onda_has_magic(&in, 8, "mdir", 4);
    } else if (is_named(leaf, "chap")) {
        p->track.chapter_track_id = (uint32_t)onda_get(&in, 4);
    } else if (is_named(leaf, "elst")) {
        read_edits(&p->track, in);
    } else if (is_named(leaf, "stts")) {
        read_durations(&p->track, in);
    } else {
        read_items(p, in);
    }
}

static bool is_one_of(const box *found, const char *names)
{
    for (; *names; names += sizeof found->name) {
        if (is_named(found, names)) {
            return true;
        }
    }
    return false;
}

/* Sets found->end to 0 if no box begins at `start`. */
static onda_status read_header(onda_stream *stream, int64_t start, int64_t limit, box *found,
                               onda_error *error)
{
    onda_cursor in = {0};
    *found = (box){0};
    if (limit - start < 8) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_stream_seek(stream, start, error));
    ONDA_TRY(onda_stream_peek(stream, MAX_HEADER_BYTES, &in, error));
    in.big_endian = true;
    uint64_t size = onda_get(&in, 4);
    const uint8_t *name = onda_get_bytes(&in, sizeof found->name);
    uint64_t header_size = size == 1 ? 16 : 8;
    size = size == 1 ? onda_get(&in, 8) : size;
    size = size == 0 || size > (uint64_t)(limit - start) ? (uint64_t)(limit - start) : size;
    if (!in.overrun && size >= header_size) {
        memcpy(found->name, name, sizeof found->name);
        /* In MP4, but not in QuickTime, meta has a version and flags before its boxes. */
        header_size += is_named(found, "meta") && onda_get(&in, 4) == 0 ? 4 : 0;
        found->start = start + (int64_t)header_size;
        found->end = start + (int64_t)size;
    }
    return ONDA_OK;
}

static onda_status load_leaf(parser *p, const box *leaf, onda_error *error)
{
    onda_cursor in = {.big_endian = true};
    bool is_wanted = is_one_of(leaf, "mvhdtkhdmdhdhdlrchapelst") ||
                     (is_named(leaf, "stts") && p->track.is_sound) ||
                     (is_named(leaf, "ilst") && p->has_itunes_handler);
    if (is_wanted) {
        ONDA_TRY(onda_stream_seek(p->file->stream, leaf->start, error));
        ONDA_TRY(onda_load_block(p->file, leaf->end - leaf->start, &in, error));
        read_leaf(p, leaf, in);
    }
    return ONDA_OK;
}

static void keep_track(parser *p)
{
    if (p->track.id != 0 && p->mp4->tracks.size < MAX_TRACKS * sizeof(track)) {
        onda_put_bytes(&p->mp4->tracks, &p->track, sizeof p->track);
    }
    p->track = (track){0};
}

/* Visits the boxes of the movie in the file's order, going into those that hold others. */
static onda_status read_movie(parser *p, const box *movie, onda_error *error)
{
    box parents[8] = {*movie};
    size_t depth = 1;
    for (int64_t next = movie->start; depth > 0;) {
        const box *parent = &parents[depth - 1];
        box found;
        ONDA_TRY(read_header(p->file->stream, next, parent->end, &found, error));
        p->mp4->is_fragmented |= is_named(&found, "mvex");
        if (found.end == 0) {
            if (is_named(parent, "trak")) {
                keep_track(p);
            }
            next = parent->end;
            depth--;
        } else if (is_one_of(&found, "traktrefedtsmdiaminfstbludtameta") &&
                   depth < ONDA_COUNT(parents)) {
            parents[depth++] = found;
            next = found.start;
        } else {
            ONDA_TRY(load_leaf(p, &found, error));
            next = found.end;
        }
    }
    return ONDA_OK;
}

static const track *find_track(const onda_mp4 *mp4, uint32_t id)
{
    const track *tracks = (const track *)mp4->tracks.bytes;
    for (size_t i = 0; i < mp4->tracks.size / sizeof *tracks; i++) {
        if (tracks[i].id == id) {
            return &tracks[i];
        }
    }
    return NULL;
}

static void review_tracks(onda_mp4 *mp4)
{
    const track *tracks = (const track *)mp4->tracks.bytes;
    double delay_us = 0;
    mp4->has_simple_edits = mp4->tracks.size > 0 && mp4->movie_scale > 0;
    for (size_t i = 0; i < mp4->tracks.size / sizeof *tracks && mp4->has_simple_edits; i++) {
        const track *chapters = find_track(mp4, tracks[i].chapter_track_id);
        mp4->has_simple_edits = !tracks[i].is_sound || tracks[i].edit_count <= 1;
        if (chapters && chapters->delay > 0) {
            delay_us = 1e6 * (double)chapters->delay / (double)mp4->movie_scale;
        }
    }
    bool applies = mp4->has_simple_edits && delay_us < (double)ONDA_MAX_FRAMES;
    mp4->chapter_delay_us = applies ? llround(delay_us) : 0;
}

onda_status onda_mp4_read(onda_mp4 *mp4, onda_file *file, onda_error *error)
{
    box found = {.end = file->data_start};
    do {
        ONDA_TRY(read_header(file->stream, found.end, file->data_start + file->data_bytes, &found,
                             error));
    } while (found.end != 0 && !is_named(&found, "moov"));
    if (found.end != 0) {
        ONDA_TRY(read_movie(&(parser){.mp4 = mp4, .file = file}, &found, error));
    }
    review_tracks(mp4);
    return mp4->tracks.failed ? onda_fail_memory(error) : ONDA_OK;
}

void onda_mp4_release(onda_mp4 *mp4)
{
    free(mp4->tracks.bytes);
}

int64_t onda_mp4_min_packets(const onda_mp4 *mp4, int track_id)
{
    const track *sound = find_track(mp4, (uint32_t)track_id);
    return sound && mp4->has_simple_edits && !mp4->is_fragmented ? sound->min_packets : 0;
}

/* The duration of an edit is rounded to the movie's scale, often of milliseconds. If it ends within
 * one such tick of the last packet, that packet's stated end is the exact one. */
static int64_t end_of_edit(const onda_mp4 *mp4, const track *sound)
{
    double tick = (double)sound->scale / (double)mp4->movie_scale;
    double end = (double)sound->edit_start + (double)sound->edit_duration * tick;
    if (sound->edit_duration <= 0 || mp4->is_fragmented || end >= (double)ONDA_MAX_FRAMES) {
        return 0;
    }
    return fabs(end - (double)sound->duration) < tick ? sound->duration : llround(end);
}

onda_mp4_edit onda_mp4_edit_of(const onda_mp4 *mp4, int track_id)
{
    const int64_t max_padding = 8192;
    const track *sound = find_track(mp4, (uint32_t)track_id);
    if (!sound) {
        return (onda_mp4_edit){0};
    }
    onda_mp4_edit edit = {sound->edit_start, end_of_edit(mp4, sound)};
    /* iTunSMPB is exact, but programs copy it to files of which it is untrue. It counts if it fits
     * the packets, and no edit has cut more than the padding. */
    const onda_mp4_edit *gapless = &mp4->gapless;
    int64_t padding = sound->duration - gapless->end;
    bool fits = gapless->end > gapless->start && padding >= 0 && padding <= max_padding;
    bool is_cut = (edit.start != 0 && edit.start != gapless->start) ||
                  (edit.end > 0 && edit.end < gapless->end - max_padding);
    return fits && !is_cut ? *gapless : edit;
}
