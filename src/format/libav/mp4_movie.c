#include "format/libav/mp4_movie.h"

#include "format/libav/mp4_tags.h"

#include <stdlib.h>
#include <string.h>

enum {
    SOUND_TRACK_ID = 1,
    CHAPTER_TRACK_ID = 2,
    CHUNK_PACKETS = 32,
    ONE_16_16 = 0x10000, /* Numbers in fixed point, named by their bits before and after it. */
    ONE_8_8 = 0x100,
    ONE_2_30 = 0x40000000,
    TITLE_OVERHEAD_BYTES = 14
};

typedef struct builder {
    onda_builder *out;
    const onda_mp4_movie *movie;
    const onda_builder *tags;
    int64_t data_offset;
    size_t time_bytes;   /* 4, or 8 for a long file. */
    size_t offset_bytes; /* 4, or 8 for a large one. */
    uint64_t rate;
    int64_t frames;
    int64_t packets;
} builder;

static size_t begin_full_box(onda_builder *out, const char *name, unsigned version, unsigned flags)
{
    size_t box = onda_mp4_begin_box(out, name);
    onda_put(out, version << 24 | flags, 4);
    return box;
}

/* Puts a box of version 0 that holds only numbers of four bytes. */
static void put_numbers(onda_builder *out, const char *name, const uint32_t *numbers, size_t count)
{
    size_t box = begin_full_box(out, name, 0, 0);
    for (size_t i = 0; i < count; i++) {
        onda_put(out, numbers[i], 4);
    }
    onda_mp4_end_box(out, box);
}

/* Begins mvhd, tkhd or mdhd. Their two dates stay 0, so that the output is reproducible. */
static size_t begin_dated_box(const builder *b, const char *name, unsigned flags)
{
    size_t box = begin_full_box(b->out, name, b->time_bytes == 8, flags);
    onda_put_zeros(b->out, 2 * b->time_bytes);
    return box;
}

static void put_identity_matrix(onda_builder *out)
{
    static const uint32_t matrix[] = {ONE_16_16, 0, 0, 0, ONE_16_16, 0, 0, 0, ONE_2_30};
    for (size_t i = 0; i < ONDA_COUNT(matrix); i++) {
        onda_put(out, matrix[i], 4);
    }
}

static void put_handler(onda_builder *out, const char *kind, const char *maker)
{
    size_t box = begin_full_box(out, "hdlr", 0, 0);
    onda_put(out, 0, 4);
    onda_put_bytes(out, kind, 4);
    onda_put_bytes(out, maker ? maker : "\0\0\0", 4);
    onda_put_zeros(out, 9); /* Reserved, and an empty name. */
    onda_mp4_end_box(out, box);
}

static void put_movie_header(const builder *b)
{
    size_t box = begin_dated_box(b, "mvhd", 0);
    onda_put(b->out, b->rate, 4);
    onda_put(b->out, (uint64_t)b->frames, b->time_bytes);
    onda_put(b->out, ONE_16_16, 4); /* The speed. */
    onda_put(b->out, ONE_8_8, 2);   /* The volume. */
    onda_put_zeros(b->out, 10);
    put_identity_matrix(b->out);
    onda_put_zeros(b->out, 24);
    onda_put(b->out, CHAPTER_TRACK_ID + 1, 4); /* The next free id. */
    onda_mp4_end_box(b->out, box);
}

static void put_track_header(const builder *b, unsigned id)
{
    const unsigned is_enabled = 1;
    const unsigned is_in_movie = 2;
    bool is_sound = id == SOUND_TRACK_ID;
    size_t box = begin_dated_box(b, "tkhd", is_in_movie | (is_sound ? is_enabled : 0));
    onda_put(b->out, (uint64_t)id << 32, 8);
    onda_put(b->out, (uint64_t)b->frames, b->time_bytes);
    onda_put_zeros(b->out, 12);
    onda_put(b->out, is_sound ? ONE_8_8 << 16 : 0, 4); /* The volume. */
    put_identity_matrix(b->out);
    onda_put_zeros(b->out, 8); /* The width and the height. */
    onda_mp4_end_box(b->out, box);
}

/* The track begins `wait` frames into the movie, with its own frame `start`. */
static void put_edits(const builder *b, int64_t wait, int64_t start)
{
    const int64_t edits[2][2] = {{wait, -1}, {b->frames - wait, start}};
    size_t outer = onda_mp4_begin_box(b->out, "edts");
    size_t box = begin_full_box(b->out, "elst", b->time_bytes == 8, 0);
    onda_put(b->out, wait > 0 ? 2 : 1, 4);
    for (size_t i = wait > 0 ? 0 : 1; i < 2; i++) {
        onda_put(b->out, (uint64_t)edits[i][0], b->time_bytes);
        onda_put(b->out, (uint64_t)edits[i][1], b->time_bytes);
        onda_put(b->out, ONE_16_16, 4); /* The speed. */
    }
    onda_mp4_end_box(b->out, box);
    onda_mp4_end_box(b->out, outer);
}

static void put_generic_header(onda_builder *out)
{
    const uint64_t dither_copy_with_grey = UINT64_C(0x0040800080008000); /* A graphics mode. */
    size_t outer = onda_mp4_begin_box(out, "gmhd");
    size_t box = begin_full_box(out, "gmin", 0, 0);
    onda_put(out, dither_copy_with_grey, 8);
    onda_put(out, 0, 4);
    onda_mp4_end_box(out, box);
    box = onda_mp4_begin_box(out, "text");
    put_identity_matrix(out);
    onda_mp4_end_box(out, box);
    onda_mp4_end_box(out, outer);
}

/* Says that the data is in this file. */
static void put_data_reference(onda_builder *out)
{
    size_t outer = onda_mp4_begin_box(out, "dinf");
    size_t box = begin_full_box(out, "dref", 0, 0);
    onda_put(out, 1, 4);
    onda_mp4_end_box(out, begin_full_box(out, "url ", 0, 1));
    onda_mp4_end_box(out, box);
    onda_mp4_end_box(out, outer);
}

static void put_media(const builder *b, unsigned id, int64_t frames,
                      void (*put_tables)(const builder *b))
{
    const unsigned undetermined_language = 0x55c4;
    onda_builder *out = b->out;
    size_t media = onda_mp4_begin_box(out, "mdia");
    size_t box = begin_dated_box(b, "mdhd", 0);
    onda_put(out, b->rate, 4);
    onda_put(out, (uint64_t)frames, b->time_bytes);
    onda_put(out, undetermined_language << 16, 4);
    onda_mp4_end_box(out, box);
    put_handler(out, id == SOUND_TRACK_ID ? "soun" : "text", NULL);
    size_t information = onda_mp4_begin_box(out, "minf");
    if (id == SOUND_TRACK_ID) {
        put_numbers(out, "smhd", &(uint32_t){0}, 1);
    } else {
        put_generic_header(out);
    }
    put_data_reference(out);
    box = onda_mp4_begin_box(out, "stbl");
    put_tables(b);
    onda_mp4_end_box(out, box);
    onda_mp4_end_box(out, information);
    onda_mp4_end_box(out, media);
}

/* A descriptor of ISO/IEC 14496-1. Its size has 7 bits in each byte. */
static void put_descriptor(onda_builder *out, unsigned tag, size_t size)
{
    onda_put(out, tag << 16 | 0x8000 | (size >> 7) << 8 | (size & 0x7f), 3);
}

static void put_aac_description(const builder *b)
{
    enum {
        STREAM_TAG = 3,
        DECODER_TAG = 4,
        CONFIG_TAG = 5,
        SYNC_TAG = 6,
        MPEG4_AUDIO_STREAM = 0x4015,
        MP4_SYNC = 2
    };
    onda_builder *out = b->out;
    const onda_cursor *config = &b->movie->coding->config;
    double bits_per_byte = 8.0 * (double)b->rate / b->movie->coding->packet_frames;
    double mean_bytes = b->packets > 0 ? (double)b->movie->audio_bytes / (double)b->packets : 0;
    size_t box = begin_full_box(out, "esds", 0, 0);
    put_descriptor(out, STREAM_TAG, 26 + config->left);
    onda_put(out, 0, 3);
    put_descriptor(out, DECODER_TAG, 16 + config->left);
    onda_put(out, MPEG4_AUDIO_STREAM, 2);
    onda_put(out, b->movie->max_packet_bytes, 3);
    onda_put(out, (uint64_t)(bits_per_byte * b->movie->max_packet_bytes), 4);
    onda_put(out, (uint64_t)(bits_per_byte * mean_bytes), 4);
    put_descriptor(out, CONFIG_TAG, config->left);
    onda_put_bytes(out, config->bytes, config->left);
    put_descriptor(out, SYNC_TAG, 1);
    onda_put(out, MP4_SYNC, 1);
    onda_mp4_end_box(out, box);
}

static bool is_aac(const builder *b)
{
    return b->movie->file->info.encoding.coding == ONDA_CODING_AAC;
}

static void put_sound_description(const builder *b)
{
    const onda_file_info *info = &b->movie->file->info;
    onda_builder *out = b->out;
    size_t list = begin_full_box(out, "stsd", 0, 0);
    onda_put(out, 1, 4);
    size_t box = onda_mp4_begin_box(out, is_aac(b) ? "mp4a" : "alac");
    onda_put(out, 1, 8); /* The data reference. */
    onda_put_zeros(out, 8);
    onda_put(out, (uint64_t)info->signal.channels, 2);
    onda_put(out, is_aac(b) ? 16 : (uint64_t)info->encoding.bits, 2);
    onda_put(out, b->rate <= UINT16_MAX ? b->rate << 16 : 0, 8); /* The codec has it too. */
    if (is_aac(b)) {
        put_aac_description(b);
    } else {
        onda_put_bytes(out, b->movie->coding->config.bytes, b->movie->coding->config.left);
    }
    onda_mp4_end_box(out, box);
    onda_mp4_end_box(out, list);
}

/* The last packet is said to end with the audio, for readers that ignore the edit's end. */
static int64_t last_packet_frames(const builder *b)
{
    const onda_mp4_coding *coding = b->movie->coding;
    int64_t left = coding->delay_frames + b->frames - (b->packets - 1) * coding->packet_frames;
    /* A track whose packets all last one tick would be taken for PCM. */
    left = left == 1 && b->packets == 1 ? 2 : left;
    return left > 0 && left < coding->packet_frames ? left : coding->packet_frames;
}

static void put_sound_chunks(const builder *b)
{
    uint32_t packets = (uint32_t)b->packets;
    uint32_t full = packets / CHUNK_PACKETS;
    uint32_t rest = packets % CHUNK_PACKETS;
    /* Each run has its first chunk, the packets in each chunk, and their description. */
    uint32_t runs[] = {
        (full > 0 ? 1U : 0) + (rest > 0), 1, full > 0 ? CHUNK_PACKETS : rest, 1, full + 1, rest, 1};
    put_numbers(b->out, "stsc", runs, 1 + 3 * runs[0]);
    size_t box = begin_full_box(b->out, b->offset_bytes == 8 ? "co64" : "stco", 0, 0);
    onda_put(b->out, full + (rest > 0), 4);
    onda_cursor sizes = b->movie->sizes;
    uint64_t offset = (uint64_t)b->data_offset;
    for (uint32_t i = 0; i < packets; i++) {
        if (i % CHUNK_PACKETS == 0) {
            onda_put(b->out, offset, b->offset_bytes);
        }
        offset += onda_get(&sizes, 4);
    }
    onda_mp4_end_box(b->out, box);
}

/* Says that each packet needs the one before it. Without this, Apple's players assume a delay of
 * their own in addition to the edit's. */
static void put_preroll(const builder *b)
{
    const uint32_t roll = 0x726f6c6c;
    size_t box = begin_full_box(b->out, "sgpd", 1, 0);
    onda_put(b->out, roll, 4);
    onda_put(b->out, 2, 4); /* The size of an entry, their number, and the only one: -1. */
    onda_put(b->out, 1, 4);
    onda_put(b->out, UINT16_MAX, 2);
    onda_mp4_end_box(b->out, box);
    put_numbers(b->out, "sbgp", (uint32_t[]){roll, 1, (uint32_t)b->packets, 1}, 4);
}

static void put_sound_tables(const builder *b)
{
    uint32_t packets = (uint32_t)b->packets;
    uint32_t last = (uint32_t)last_packet_frames(b);
    uint32_t usual = packets > 1 ? (uint32_t)b->movie->coding->packet_frames : last;
    uint32_t runs[] = {packets < 2 ? packets : 2, packets > 1 ? packets - 1 : 1, usual, 1, last};
    put_sound_description(b);
    put_numbers(b->out, "stts", runs, 1 + 2 * runs[0]);
    size_t box = begin_full_box(b->out, "stsz", 0, 0);
    onda_put(b->out, packets, 8); /* There is no common size. */
    onda_put_bytes(b->out, b->movie->sizes.bytes, b->movie->sizes.left);
    onda_mp4_end_box(b->out, box);
    put_sound_chunks(b);
    if (is_aac(b) && packets > 0) {
        put_preroll(b);
    }
}

static void put_sound_track(const builder *b)
{
    const onda_mp4_coding *coding = b->movie->coding;
    size_t track = onda_mp4_begin_box(b->out, "trak");
    put_track_header(b, SOUND_TRACK_ID);
    if (b->packets > 0) {
        put_edits(b, 0, coding->delay_frames);
    }
    if (b->movie->chapter_count > 0) {
        size_t references = onda_mp4_begin_box(b->out, "tref");
        size_t box = onda_mp4_begin_box(b->out, "chap");
        onda_put(b->out, CHAPTER_TRACK_ID, 4);
        onda_mp4_end_box(b->out, box);
        onda_mp4_end_box(b->out, references);
    }
    int64_t frames =
        b->packets > 0 ? (b->packets - 1) * coding->packet_frames + last_packet_frames(b) : 0;
    put_media(b, SOUND_TRACK_ID, frames, put_sound_tables);
    onda_mp4_end_box(b->out, track);
}

/* The size of the text's start that has whole characters and at most `max` bytes. */
static size_t fitting_size(const char *text, size_t max)
{
    size_t size = strnlen(text, max);
    while (size > 0 && (text[size] & 0xc0) == 0x80) {
        size--;
    }
    return size;
}

void onda_mp4_put_title(onda_builder *out, const char *title)
{
    const uint32_t utf8 = 0x100;
    size_t size = fitting_size(title, UINT16_MAX);
    onda_put(out, size, 2);
    onda_put_bytes(out, title, size);
    size_t box = onda_mp4_begin_box(out, "encd");
    onda_put(out, utf8, 4);
    onda_mp4_end_box(out, box);
}

static void put_chapter_tables(const builder *b)
{
    const size_t text_style_bytes = 44;
    const onda_cue *const *chapters = b->movie->chapters;
    size_t count = b->movie->chapter_count;
    onda_builder *out = b->out;
    size_t list = begin_full_box(out, "stsd", 0, 0);
    onda_put(out, 1, 4);
    size_t box = onda_mp4_begin_box(out, "text");
    onda_put(out, 1, 8); /* The data reference. */
    onda_put_zeros(out, text_style_bytes);
    onda_mp4_end_box(out, box);
    onda_mp4_end_box(out, list);
    box = begin_full_box(out, "stts", 0, 0);
    onda_put(out, count, 4);
    for (size_t i = 0; i < count; i++) {
        int64_t end = i + 1 < count ? chapters[i + 1]->frame : b->frames;
        onda_put(out, 1, 4);
        onda_put(out, onda_min_left(INT32_MAX, end - chapters[i]->frame), 4);
    }
    onda_mp4_end_box(out, box);
    box = begin_full_box(out, "stsz", 0, 0);
    onda_put(out, count, 8);
    for (size_t i = 0; i < count; i++) {
        onda_put(out, fitting_size(chapters[i]->label, UINT16_MAX) + TITLE_OVERHEAD_BYTES, 4);
    }
    onda_mp4_end_box(out, box);
    put_numbers(out, "stsc", (uint32_t[]){1, 1, (uint32_t)count, 1}, 4);
    box = begin_full_box(out, b->offset_bytes == 8 ? "co64" : "stco", 0, 0);
    onda_put(out, 1, 4);
    onda_put(out, (uint64_t)(b->data_offset + b->movie->audio_bytes), b->offset_bytes);
    onda_mp4_end_box(out, box);
}

static void put_chapter_track(const builder *b)
{
    int64_t start = b->movie->chapters[0]->frame;
    size_t track = onda_mp4_begin_box(b->out, "trak");
    put_track_header(b, CHAPTER_TRACK_ID);
    put_edits(b, start, 0);
    put_media(b, CHAPTER_TRACK_ID, b->frames - start, put_chapter_tables);
    onda_mp4_end_box(b->out, track);
}

/* Some programs know only Nero's list of chapters, whose times are in units of 100 ns. */
static void put_chapter_list(const builder *b)
{
    size_t box = begin_full_box(b->out, "chpl", 1, 0);
    onda_put(b->out, b->movie->chapter_count, 5);
    for (size_t i = 0; i < b->movie->chapter_count; i++) {
        const onda_cue *chapter = b->movie->chapters[i];
        size_t size = fitting_size(chapter->label, UINT8_MAX);
        onda_put(b->out, (uint64_t)(1e7 * (double)chapter->frame / (double)b->rate), 8);
        onda_put(b->out, size, 1);
        onda_put_bytes(b->out, chapter->label, size);
    }
    onda_mp4_end_box(b->out, box);
}

static void put_user_data(const builder *b)
{
    size_t user_data = onda_mp4_begin_box(b->out, "udta");
    if (b->movie->chapter_count > 0 && b->movie->chapter_count <= UINT8_MAX) {
        put_chapter_list(b);
    }
    size_t meta = begin_full_box(b->out, "meta", 0, 0);
    put_handler(b->out, "mdir", "appl");
    size_t list = onda_mp4_begin_box(b->out, "ilst");
    onda_put_bytes(b->out, b->tags->bytes, b->tags->size);
    onda_mp4_end_box(b->out, list);
    onda_mp4_end_box(b->out, meta);
    onda_mp4_end_box(b->out, user_data);
}

static void put_all(const builder *b)
{
    size_t box = onda_mp4_begin_box(b->out, "moov");
    put_movie_header(b);
    put_sound_track(b);
    if (b->movie->chapter_count > 0) {
        put_chapter_track(b);
    }
    put_user_data(b);
    onda_mp4_end_box(b->out, box);
}

void onda_mp4_put_movie(onda_builder *out, const onda_mp4_movie *movie, bool precedes_data)
{
    const onda_file *file = movie->file;
    const onda_mp4_coding *coding = movie->coding;
    int64_t packets = (int64_t)movie->sizes.left / 4;
    int64_t coded_frames = packets * coding->packet_frames;
    onda_mp4_notes notes = {.delay = coding->delay_frames,
                            .padding = coded_frames - coding->delay_frames - file->position,
                            .frames = coding->delay_frames > 0 ? file->position : 0,
                            .layout = file->info.signal.layout,
                            .has_layout = coding->misstates_layout};
    onda_builder tags = {.big_endian = true};
    onda_mp4_put_tags(&tags, file, &notes);
    /* Some readers take numbers of four bytes as signed. That limit also leaves room for this box
     * before the data. */
    builder b = {.out = out,
                 .movie = movie,
                 .tags = &tags,
                 .data_offset = movie->data_offset,
                 .time_bytes = coded_frames > INT32_MAX ? 8 : 4,
                 .offset_bytes = movie->audio_bytes > INT32_MAX ? 8 : 4,
                 .rate = (uint64_t)file->info.signal.rate,
                 .frames = file->position,
                 .packets = packets};
    size_t start = out->size;
    put_all(&b);
    if (precedes_data) {
        b.data_offset += (int64_t)(out->size - start);
        out->size = start;
        put_all(&b);
    }
    out->failed |= tags.failed;
    free(tags.bytes);
}
