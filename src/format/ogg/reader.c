/* Reads the links of an Ogg file one after another. The first link's signal and tags are the
 * file's, and a link with another rate or other channels is converted. */
#include "format/ogg/index.h"
#include "format/ogg/link_decoder.h"
#include "format/support/part.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_LINKS = 1 << 16
};

/* A link of a file that can seek. */
typedef struct measured_link {
    int64_t offset;      /* In bytes. */
    int64_t own_frames;  /* Before conversion. */
    int64_t first_frame; /* In the whole file's audio. */
    bool needs_one_decoder;
} measured_link;

typedef struct reader {
    onda_ogg_pages pages;
    onda_ogg_link link; /* Its codec is NULL while no link is open. */
    onda_ogg_link_decoder decoder;
    onda_part part;
    double rate;        /* The first link's own, whatever the caller has said. */
    onda_error failure; /* Reading cannot go on after one, until a seek. */

    /* Only for a file that can seek. */
    onda_builder links; /* An array of measured_link. */
    size_t link_number;
    onda_ogg_index index;
    bool suits_threads; /* One of the links does. */
} reader;

static const measured_link *links_of(const reader *self)
{
    return (const measured_link *)self->links.bytes;
}

static size_t link_count(const reader *self)
{
    return self->links.size / sizeof(measured_link);
}

static void close_link(reader *self)
{
    onda_ogg_link_decoder_release(&self->decoder);
    onda_part_release(&self->part);
    onda_ogg_link_close(&self->link);
}

/* Opens the link at the stream's position, without adding its tags to the file's. */
static onda_status open_later_link(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    onda_file headers;
    close_link(self);
    onda_status status = onda_file_init(&headers, file->info.name, NULL, (onda_log){0}, error);
    if (status == ONDA_OK) {
        status = onda_ogg_link_open(&self->link, &self->pages, &headers, error);
    }
    onda_file_release(&headers);
    return status;
}

static void report_lost_link(onda_file *file, int64_t frame, int64_t offset)
{
    onda_report_damage(file, frame, "the link at byte %lld cannot be read, and is left out",
                       (long long)offset);
}

/* Opens the next link that can be read. At the end of the file it leaves none open. */
static onda_status open_next_link(onda_file *file, int64_t frame, onda_error *error)
{
    reader *self = file->state;
    for (;;) {
        onda_ogg_page page;
        close_link(self);
        ONDA_TRY(onda_ogg_peek_page(&self->pages, &page, error));
        if (page.bytes == 0) {
            return ONDA_OK;
        }
        onda_error fault;
        onda_status status = open_later_link(file, &fault);
        if (status != ONDA_ERROR_DATA) {
            return status == ONDA_OK ? ONDA_OK : onda_fail_as(error, &fault);
        }
        report_lost_link(file, frame, self->link.offset);
        ONDA_TRY(onda_ogg_link_skip(&self->link, error));
    }
}

/* Starts to decode the open link of a pipe. */
static onda_status start_piped_link(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    onda_ogg_link_decoder_start(&self->decoder, &self->link, 0, 0, ONDA_UNKNOWN_LENGTH);
    return onda_part_start(&self->part, file, self->link.signal, self->rate, error);
}

/* Starts to decode a measured link at one of its frames, and sets the file's position. A converted
 * link starts at its beginning, because the converter's output depends on all that came before. */
static onda_status go_to(onda_file *file, size_t number, int64_t frame, onda_error *error)
{
    reader *self = file->state;
    const measured_link *measured = &links_of(self)[number];
    onda_ogg_link *link = &self->link;
    if (!link->codec || link->offset != measured->offset) {
        ONDA_TRY(onda_stream_seek(file->stream, measured->offset, error));
        ONDA_TRY(open_later_link(file, error));
    }
    self->link_number = number;
    link->needs_one_decoder |= measured->needs_one_decoder;
    ONDA_TRY(onda_part_start(&self->part, file, link->signal, self->rate, error));
    frame = frame < measured->own_frames ? frame : measured->own_frames;
    frame = onda_part_is_converted(&self->part) ? 0 : frame;
    int64_t decode_from = 0;
    ONDA_TRY(onda_ogg_index_seek(&self->index, link, frame, &decode_from, error));
    onda_ogg_link_decoder_start(&self->decoder, link, decode_from, frame, measured->own_frames);
    file->position = measured->first_frame + frame;
    return ONDA_OK;
}

/* Lists the links, from the open one on, and adds up their lengths. */
static onda_status measure(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    onda_ogg_link *link = &self->link;
    int64_t total = 0;
    for (bool has_more = true; has_more;) {
        ONDA_TRY(onda_ogg_index_add_link(&self->index, link, error));
        measured_link measured = {link->offset, onda_ogg_link_frames(link), total,
                                  link->needs_one_decoder};
        double frames = round((double)measured.own_frames * (self->rate / link->signal.rate));
        if (link_count(self) == MAX_LINKS || frames > (double)(ONDA_MAX_FRAMES - total)) {
            onda_report_damage(file, total, "only its first %zu links are read", link_count(self));
            break;
        }
        total += (int64_t)frames;
        self->suits_threads |= onda_ogg_link_suits_threads(link);
        onda_put_bytes(&self->links, &measured, sizeof measured);
        has_more = file->stream->position < file->info.bytes;
        ONDA_TRY(has_more ? open_next_link(file, total, error) : ONDA_OK);
        has_more &= link->codec != NULL;
    }
    file->info.signal.frames = total;
    return self->links.failed || link_count(self) == 0 ? onda_fail_memory(error) : ONDA_OK;
}

static onda_status read_link(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    return onda_ogg_link_decoder_read(&((reader *)file->state)->decoder, file, wanted, block,
                                      error);
}

static void report_link_end(onda_file *file)
{
    const reader *self = file->state;
    const onda_ogg_link *link = &self->link;
    /* libFLAC marks no last page in a stream with no audio. */
    bool is_empty_flac = link->codec == &onda_ogg_flac_codec && !link->state.timeline.has_origin &&
                         !self->pages.met_junk && link->packets.partial_bytes == 0;
    if (!link->state.has_last_page && !is_empty_flac) {
        onda_report_damage_after(file, "is cut off", file->position);
    } else if (link->has_stray_pages || self->pages.met_bad_page) {
        onda_report_damage(file, file->position,
                           "the pages after %lld frames have no readable headers, and are left out",
                           (long long)file->position);
    }
}

static onda_status advance_link(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    report_link_end(file);
    if (link_count(self) == 0) {
        ONDA_TRY(open_next_link(file, file->position, error));
        return self->link.codec ? start_piped_link(file, error) : ONDA_OK;
    }
    close_link(self);
    size_t next = self->link_number + 1;
    return next < link_count(self) ? go_to(file, next, 0, error) : ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    reader *self = file->state;
    onda_error *failure = &self->failure;
    while (block->frames == 0 && self->link.codec && failure->status == ONDA_OK) {
        if (onda_part_read(&self->part, file, read_link, wanted, block, failure) == ONDA_OK &&
            block->frames == 0) {
            (void)advance_link(file, failure);
        }
    }
    return onda_fail_as(error, failure);
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    reader *self = file->state;
    const measured_link *links = links_of(self);
    size_t number = 0;
    while (number + 1 < link_count(self) && links[number + 1].first_frame <= frame) {
        number++;
    }
    if (self->failure.status != ONDA_OK) {
        close_link(self);
        self->failure.status = ONDA_OK;
    }
    (void)go_to(file, number, frame - links[number].first_frame, &self->failure);
    return onda_fail_as(error, &self->failure);
}

static void stop(onda_file *file)
{
    reader *self = file->state;
    close_link(self);
    onda_ogg_index_release(&self->index);
    free(self->links.bytes);
}

#define ROUTINES .state_size = sizeof(reader), .read = read_frames, .seek = seek, .stop = stop

/* This takes the place of onda_ogg_decoder once the file is known to suit threads. */
static const onda_format parallel_decoder = {ROUTINES, .uses_threads = true};

/* If damage has spoiled the first link's headers, the next link that can be read takes its place.
 * Without one, the first error stands. */
static onda_status open_first_link(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    onda_ogg_link *link = &self->link;
    onda_status status = onda_ogg_link_open(link, &self->pages, file, error);
    int64_t first_offset = link->offset;
    bool is_damaged = link->is_irregular;
    while (status == ONDA_ERROR_DATA && is_damaged) {
        onda_ogg_page page;
        ONDA_TRY(onda_ogg_link_skip(link, error));
        ONDA_TRY(onda_ogg_peek_page(&self->pages, &page, error));
        if (page.bytes == 0) {
            return status;
        }
        close_link(self);
        status = onda_ogg_link_open(link, &self->pages, file, error);
    }
    if (status == ONDA_OK && link->offset != first_offset) {
        report_lost_link(file, 0, first_offset);
    }
    return status;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    reader *self = file->state;
    onda_ogg_pages_init(&self->pages, file->stream, file->info.bytes);
    ONDA_TRY(open_first_link(file, error));
    if (self->link.audio_stream_count > 1) {
        onda_warn_file(file, "it has %zu audio streams, and only the first is read",
                       self->link.audio_stream_count);
    }
    self->rate = file->info.signal.rate;
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    if (file->stream->seekable) {
        ONDA_TRY(measure(file, error));
        ONDA_TRY(go_to(file, 0, 0, error));
    } else {
        ONDA_TRY(start_piped_link(file, error));
    }
    file->routines = self->suits_threads ? &parallel_decoder : file->routines;
    return onda_file_begin_decoding(file, error);
}

const onda_format onda_ogg_decoder = {ROUTINES, .start_reading = start_reading};
