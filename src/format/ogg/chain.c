/* Reads the links of an Ogg file one after another. Each is a file of its own on the same stream,
 * and one whose rate or channels differ from the first's is converted to them. */
#include "format/core/collect.h"
#include "format/ogg/ogg.h"
#include "format/support/part.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_LINKS = 1 << 16,
    FIRST_PAGES_BYTES = 1024
};

typedef struct ogg_link {
    int64_t start;
    int64_t bytes;
    int64_t granule; /* The last of its audio stream. */
    int64_t frames;  /* After conversion; known only where the stream can seek. */
    uint32_t serial;
    bool is_flac;
    onda_ogg_flac_start flac;
    bool has_body; /* A page that begins a stream then begins the next link. */
    bool is_whole;
    bool is_over;
} ogg_link;

typedef struct chain {
    onda_file inner; /* First, so that its callback can find the rest. */
    onda_format format;
    ogg_link current;
    onda_builder links; /* An array of them all, where the stream can seek. */
    size_t index;
    double rate; /* The first link's own. */
    bool ended;
    onda_part part;
} chain;

/* Extends the link, which ends where the stream is, by a page or by what lies before the next. */
static onda_status extend(const onda_file *file, ogg_link *to, onda_error *error)
{
    onda_cursor next = {0};
    onda_ogg_page page;
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_OGG_MAX_HEADER_BYTES, &next, error));
    if (!onda_ogg_parse_page(next, &page)) {
        const uint8_t *mark = next.left > 1 ? memchr(next.bytes + 1, 'O', next.left - 1) : NULL;
        to->bytes += mark ? mark - next.bytes : (int64_t)next.left;
        to->is_over = next.left == 0;
        return ONDA_OK;
    }
    to->is_over = page.is_first && to->has_body;
    if (!to->is_over) {
        to->has_body |= !page.is_first;
        size_t there = page.bytes;
        if (file->info.bytes >= 0) {
            there = onda_min_left(there, file->info.bytes - file->stream->position);
        }
        bool counts = page.serial == to->serial && there == page.bytes;
        to->is_over = there == 0; /* The file has grown since it was opened. */
        to->bytes += (int64_t)there;
        if (counts && to->is_flac && to->granule == 0) {
            ONDA_TRY(onda_stream_peek(file->stream, page.bytes, &next, error));
            onda_ogg_note_flac_page(&to->flac, next, &page);
        }
        to->granule = counts && page.granule >= 0 ? page.granule : to->granule;
        to->is_whole |= counts && page.is_last;
    }
    return ONDA_OK;
}

static onda_status find_more(onda_file *inner, onda_error *error)
{
    ogg_link *current = &((chain *)inner)->current;
    ONDA_TRY(current->is_over ? ONDA_OK : extend(inner, current, error));
    inner->data_bytes = current->bytes;
    return ONDA_OK;
}

static onda_status pass_link(onda_file *file, ogg_link *to, onda_error *error)
{
    while (!to->is_over) {
        ONDA_TRY(onda_stream_seek(file->stream, to->start + to->bytes, error));
        ONDA_TRY(extend(file, to, error));
    }
    return onda_stream_seek(file->stream, to->start + to->bytes, error);
}

/* Begins a link where the stream is. *codec is NULL for one that is not audio, and at the end. */
static onda_status begin_link(onda_file *file, ogg_link *to, const onda_format **codec,
                              onda_error *error)
{
    onda_cursor next = {0};
    ONDA_TRY(onda_stream_peek(file->stream, FIRST_PAGES_BYTES, &next, error));
    *to = (ogg_link){.start = file->stream->position, .is_over = next.left == 0};
    *codec = onda_ogg_codec(next, &to->serial);
    to->is_flac = *codec == &onda_oga_format;
    return ONDA_OK;
}

static void close_link(chain *c)
{
    onda_file_release(&c->inner);
    onda_part_release(&c->part);
    c->inner = (onda_file){0};
}

static onda_status start_link(onda_file *file, const onda_format *codec, onda_error *error)
{
    chain *c = file->state;
    onda_file *inner = &c->inner;
    close_link(c);
    ONDA_TRY(onda_stream_seek(file->stream, c->current.start, error));
    ONDA_TRY(onda_file_init(inner, file->info.name, file->stream, (onda_log){0}, error));
    c->format = onda_ogg_link_format(codec);
    inner->given.stop = file->given.stop;
    inner->info.bytes = file->info.bytes;
    inner->find_more = find_more;
    inner->info.type = codec->names[0];
    inner->given.ignore_length = c->current.flac.is_shifted;
    ONDA_TRY(onda_file_hand_over(inner, &c->format, c->current.bytes, error));
    /* FLAC's own header often has no length, or that of the stream that it was cut from. */
    if (c->current.is_flac) {
        bool is_measured = c->current.is_over && c->current.granule <= ONDA_MAX_FRAMES &&
                           !c->current.flac.is_shifted;
        inner->info.signal.frames = is_measured ? c->current.granule : ONDA_UNKNOWN_LENGTH;
        file->must_count |= !is_measured;
    }
    return onda_store_finalize(inner, error);
}

static onda_status start_part(onda_file *file, onda_error *error)
{
    chain *c = file->state;
    return onda_part_start(&c->part, file, c->inner.info.signal, c->rate, error);
}

/* Opens the next link that can be read, from where the stream is, or sets `ended`. */
static onda_status open_next(onda_file *file, onda_error *error)
{
    chain *c = file->state;
    for (;;) {
        const onda_format *codec = NULL;
        ONDA_TRY(begin_link(file, &c->current, &codec, error));
        c->ended = c->current.is_over;
        if (c->ended) {
            return ONDA_OK;
        }
        ONDA_TRY(file->stream->seekable ? pass_link(file, &c->current, error) : ONDA_OK);
        onda_error fault;
        onda_status status = codec ? start_link(file, codec, &fault) : ONDA_ERROR_DATA;
        if (status != ONDA_ERROR_DATA || (codec && c->rate == 0)) {
            return status == ONDA_OK ? ONDA_OK : onda_fail_as(error, &fault);
        }
        onda_report_damage(file, file->position,
                           "the link at byte %lld cannot be read, and is left out",
                           (long long)c->current.start);
        ONDA_TRY(pass_link(file, &c->current, error));
    }
}

static onda_status open_known(onda_file *file, size_t index, onda_error *error)
{
    chain *c = file->state;
    const ogg_link *known = (const ogg_link *)c->links.bytes + index;
    const onda_format *codec = NULL;
    c->index = index;
    c->ended = true;
    if (index >= c->links.size / sizeof *known) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_stream_seek(file->stream, known->start, error));
    ONDA_TRY(begin_link(file, &c->current, &codec, error));
    if (!codec) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it changed while it was read");
    }
    c->current = *known;
    ONDA_TRY(start_link(file, codec, error));
    ONDA_TRY(start_part(file, error));
    c->ended = false;
    return ONDA_OK;
}

/* Lists the links, from the open one on, and adds up their lengths. */
static onda_status survey(onda_file *file, onda_error *error)
{
    chain *c = file->state;
    int64_t *total = &file->info.signal.frames;
    size_t count = 0;
    for (*total = 0; !c->ended && count < MAX_LINKS; count++) {
        const onda_signal *own = &c->inner.info.signal;
        double frames = round((double)own->frames * c->rate / own->rate);
        c->current.frames =
            own->frames >= 0 && frames <= (double)ONDA_MAX_FRAMES ? (int64_t)frames : -1;
        *total = onda_add_lengths(*total, c->current.frames);
        onda_put_bytes(&c->links, &c->current, sizeof c->current);
        if (c->links.failed) {
            return onda_fail_memory(error);
        }
        if (count == 0 && c->current.start + c->current.bytes == file->info.bytes) {
            return ONDA_OK;
        }
        ONDA_TRY(pass_link(file, &c->current, error));
        ONDA_TRY(open_next(file, error));
    }
    if (!c->ended) {
        onda_warn_file(file, "only its first %d links are read", MAX_LINKS);
    }
    return open_known(file, 0, error);
}

/* The first link's facts are the file's. */
static onda_status start_reading(onda_file *file, onda_error *error)
{
    chain *c = file->state;
    ONDA_TRY(open_next(file, error));
    if (c->ended) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it has no audio stream");
    }
    ONDA_TRY(onda_store_add(file, c->inner.info.tags, c->inner.info.metadata, error));
    file->store.full |= c->inner.store.full;
    file->info.signal = c->inner.info.signal;
    file->info.encoding = c->inner.info.encoding;
    c->rate = file->info.signal.rate;
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(file->stream->seekable ? survey(file, error) : ONDA_OK);
    return onda_file_begin_decoding(file, error);
}

static onda_status read_link(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_file *inner = &((chain *)file->state)->inner;
    onda_status status = inner->routines->read(inner, wanted, block, error);
    inner->position += (int64_t)block->frames;
    return status;
}

static onda_status end_link(onda_file *file, int64_t position, onda_error *error)
{
    chain *c = file->state;
    ONDA_TRY(file->stream->seekable ? ONDA_OK : pass_link(file, &c->current, error));
    /* libFLAC marks no last page in a stream with no audio. */
    bool is_empty = c->current.granule == 0 && c->inner.info.encoding.coding == ONDA_CODING_FLAC;
    if (!c->current.is_whole && !is_empty) {
        onda_report_damage_after(file, "is cut off", position);
    }
    if (file->stream->seekable) {
        return open_known(file, c->index + 1, error);
    }
    ONDA_TRY(open_next(file, error));
    return c->ended ? ONDA_OK : start_part(file, error);
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    chain *c = file->state;
    while (block->frames == 0 && !c->ended) {
        ONDA_TRY(onda_part_read(&c->part, file, read_link, wanted, block, error));
        if (c->inner.damage.count > 0 && (block->frames > 0 || c->current.is_whole)) {
            onda_report_damage_after(file, "is damaged", file->position);
            c->inner.damage.count = 0;
        }
        if (block->frames == 0) {
            onda_status status = end_link(file, file->position, error);
            c->ended |= status != ONDA_OK;
            ONDA_TRY(status);
        }
    }
    return ONDA_OK;
}

/* A converter's filter has a history, and libFLAC seeks by the numbers in the frames. */
static bool must_be_read_through(const chain *c)
{
    return onda_part_is_converted(&c->part) || c->current.flac.is_shifted;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    chain *c = file->state;
    const ogg_link *links = (const ogg_link *)c->links.bytes;
    size_t index = 0;
    int64_t start = 0;
    while (index + 1 < c->links.size / sizeof *links && links[index].frames >= 0 &&
           frame - start >= links[index].frames) {
        start += links[index++].frames;
    }
    if (index != c->index || c->ended || must_be_read_through(c)) {
        ONDA_TRY(open_known(file, index, error));
    }
    if (!must_be_read_through(c)) {
        ONDA_TRY(c->inner.routines->seek(&c->inner, frame - start, error));
    }
    file->position = start + c->inner.position;
    return ONDA_OK;
}

static void stop(onda_file *file)
{
    chain *c = file->state;
    close_link(c);
    free(c->links.bytes);
}

const onda_format onda_ogg_decoder = {
    .state_size = sizeof(chain),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
