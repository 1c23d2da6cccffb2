/* Reads native FLAC. The parser gives intact frames, and this file puts them in time: it fills gaps
 * with silence, reports damage, converts a part that has another rate, and seeks. */
#include "format/flac/flac.h"
#include "format/flac/metadata.h"
#include "format/flac/parser.h"
#include "format/flac/search.h"
#include "format/flac/signature.h"
#include "format/metadata/schemes.h"
#include "format/support/part.h"

#include <stdlib.h>

enum {
    HEADER_READ_BYTES = 4096,
    SILENCE_SAMPLES = 1024,
    MAX_BLOCK_SIZE = 1 << 16,
    NEAR_SAMPLES = 1 << 15, /* Decoding this many is quicker than a search. */
    MAX_BOOKMARKS = 256,
    MIN_BOOKMARK_DISTANCE = 1 << 18
};

/* How far the current stream has been read. */
typedef struct progress {
    onda_flac_streaminfo info;
    onda_flac_header last; /* Its block size is 0 before the first frame. */
    int64_t samples;
} progress;

/* A place from which decoding can resume, in a file that cannot be searched. */
typedef struct bookmark {
    int64_t position;
    int64_t offset;
    progress stream;
} bookmark;

typedef struct decoder {
    onda_flac_parser parser;
    onda_flac_extent extent; /* Its samples are unknown unless the file can be searched. */
    progress stream;
    onda_flac_item item; /* Parsed and not yet handed over, if it has a kind. */
    int64_t silence;     /* The samples that are to come before it. */
    onda_part part;

    bookmark start;
    onda_builder bookmarks;
    int64_t bookmark_distance;

    onda_md5 md5;
    bool is_signing; /* The digest has all of the stream so far. */
    bool warned_of_bits;
} decoder;

static void begin_stream(onda_file *file, progress stream)
{
    decoder *d = file->state;
    d->stream = stream;
    d->parser.info = stream.info;
    d->is_signing = file->given.flags & ONDA_STRICT && stream.samples == 0 &&
                    onda_flac_has_signature(&stream.info);
    if (d->is_signing) {
        onda_md5_init(&d->md5);
    }
}

static onda_status begin_part(onda_file *file, const onda_flac_signal *signal, onda_error *error)
{
    decoder *d = file->state;
    onda_signal part = {.rate = signal->rate, .channels = (int)signal->channels};
    return onda_part_start(&d->part, file, part, d->extent.first.signal.rate, error);
}

/* The samples that are missing before a frame, going by its number. It is negative if the numbers
 * go back. A stream that was cut from a longer one may start at any number. */
static int64_t count_missing(const progress *stream, const onda_flac_item *item)
{
    const onda_flac_header *last = &stream->last;
    const onda_flac_header *next = &item->header;
    const onda_flac_streaminfo *info = &stream->info;
    bool is_fixed = info->min_block_size == info->max_block_size;
    if (last->block_size == 0) {
        int64_t unit = next->is_variable || !is_fixed ? 1 : info->max_block_size;
        return item->follows_junk ? (int64_t)next->number * unit : 0;
    }
    if (onda_flac_follows(info, last, next)) {
        return 0;
    }
    int64_t step = (int64_t)next->number - (int64_t)last->number;
    bool counts_samples = next->is_variable || (!is_fixed && step > last->block_size);
    return (counts_samples ? step : step * last->block_size) - last->block_size;
}

static void place_frame(onda_file *file)
{
    decoder *d = file->state;
    const onda_flac_header *header = &d->item.header;
    int64_t missing = count_missing(&d->stream, &d->item);
    bool is_stated =
        d->stream.samples + missing + header->block_size <= (int64_t)d->stream.info.samples;
    if (missing < 0 ||
        (missing > (int64_t)ONDA_MAX_GAP_SECONDS * header->signal.rate && !is_stated)) {
        onda_report_damage_after(file, "jumps to another time", file->position);
        missing = 0;
    } else if (missing > 0 || d->item.follows_junk) {
        onda_report_damage_after(file, "is damaged", file->position);
    }
    d->silence = missing;
    d->is_signing &= missing == 0;
    if ((int)header->signal.bits > file->info.encoding.bits && !d->warned_of_bits) {
        d->warned_of_bits = true;
        onda_warn_file(file, "it changes from %d to %u bits after %lld frames",
                       file->info.encoding.bits, header->signal.bits, (long long)file->position);
    }
}

/* Bytes after the stated length are no damage. */
static void end_stream(onda_file *file)
{
    decoder *d = file->state;
    const onda_flac_item *item = &d->item;
    int64_t stated = file->given.ignore_length ? 0 : (int64_t)d->stream.info.samples;
    int64_t missing = stated - d->stream.samples;
    if (missing > 0) {
        d->silence = missing <= item->damaged_block_size ? missing : 0;
        onda_report_damage_after(file, d->silence ? "is damaged" : "is cut off", file->position);
    } else if (item->follows_junk && (missing < 0 || stated == 0)) {
        onda_report_damage_after(file, item->follows_cut_frame ? "is cut off" : "is damaged",
                                 file->position);
    } else if (d->is_signing && !onda_flac_signature_matches(&d->md5, &d->stream.info)) {
        onda_report_damage(file, file->position, "its audio does not match its MD5 checksum");
    }
    begin_stream(file, (progress){.info = d->parser.info});
}

/* Keeps the bookmarks evenly spread, by dropping every other one when there are too many. */
static void add_bookmark(onda_file *file)
{
    decoder *d = file->state;
    bookmark *all = (bookmark *)d->bookmarks.bytes;
    size_t count = d->bookmarks.size / sizeof *all;
    if (!file->stream->seekable || d->extent.samples >= 0 || onda_part_is_converted(&d->part) ||
        file->position < (count > 0 ? all[count - 1].position : 0) + d->bookmark_distance) {
        return;
    }
    if (count == MAX_BOOKMARKS) {
        for (size_t i = 0; i < count / 2; i++) {
            all[i] = all[2 * i + 1];
        }
        d->bookmarks.size /= 2;
        d->bookmark_distance *= 2;
    }
    onda_put_bytes(&d->bookmarks, &(bookmark){file->position, d->parser.offset, d->stream},
                   sizeof *all);
}

static onda_status parse_item(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    add_bookmark(file);
    if (d->bookmarks.failed) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(onda_flac_parser_next(&d->parser, file->threads, &d->item, error));
    if (d->item.kind == ONDA_FLAC_FRAME) {
        place_frame(file);
    } else {
        end_stream(file);
    }
    if (d->item.kind == ONDA_FLAC_NEW_STREAM) {
        d->item.kind = 0;
    } else if (d->item.kind == ONDA_FLAC_END) {
        onda_flac_parser_release(&d->parser);
    }
    return ONDA_OK;
}

/* Silence that ends a stream does not count towards the next. */
static int64_t take_silence(decoder *d, int64_t max_samples)
{
    int64_t samples = d->silence < max_samples ? d->silence : max_samples;
    d->silence -= samples;
    d->stream.samples += d->item.kind == ONDA_FLAC_FRAME ? samples : 0;
    return samples;
}

static onda_status read_part(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    static const int16_t zeros[SILENCE_SAMPLES * ONDA_FLAC_MAX_CHANNELS];
    decoder *d = file->state;
    const onda_flac_header *header = &d->item.header;
    (void)wanted;
    while (!d->item.kind && d->silence == 0) {
        ONDA_TRY(parse_item(file, error));
    }
    if (d->silence > 0) {
        *block = (onda_block){ONDA_S16, zeros, 0, (size_t)take_silence(d, SILENCE_SAMPLES)};
    } else if (d->item.kind == ONDA_FLAC_FRAME && header->signal.rate == d->part.signal.rate &&
               (int)header->signal.channels == d->part.signal.channels) {
        *block = d->item.block;
        d->item.kind = 0;
        d->stream.last = *header;
        d->stream.samples += header->block_size;
        if (d->is_signing) {
            onda_flac_sign_block(&d->md5, &header->signal, *block);
        }
    }
    return ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    while (block->frames == 0 && d->item.kind == ONDA_FLAC_FRAME) {
        ONDA_TRY(begin_part(file, &d->item.header.signal, error));
        ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    }
    return ONDA_OK;
}

static onda_status resume_at(onda_file *file, const bookmark *mark, onda_error *error)
{
    decoder *d = file->state;
    onda_flac_parser_move(&d->parser, mark->offset);
    if (mark == &d->start) { /* As after counting, when the file may not be read for long. */
        onda_flac_parser_release(&d->parser);
    }
    begin_stream(file, mark->stream);
    d->item.kind = 0;
    d->silence = 0;
    file->position = mark->position;
    return begin_part(file, &d->extent.first.signal, error);
}

/* The search trusts headers alone, so only the first intact frame tells where it has landed. If
 * damage makes that too late, it aims further back. */
static onda_status seek_by_search(onda_file *file, int64_t target, onda_error *error)
{
    decoder *d = file->state;
    target = target < d->extent.samples ? target : d->extent.samples - 1;
    for (int64_t back = 0;; back = 2 * back + d->extent.first.block_size) {
        bookmark mark = d->start;
        ONDA_TRY(
            onda_flac_search(&d->parser.input, &d->extent, target - back, &mark.offset, error));
        ONDA_TRY(resume_at(file, mark.offset == d->start.offset ? &d->start : &mark, error));
        if (mark.offset == d->start.offset) {
            return ONDA_OK;
        }
        d->is_signing = false;
        ONDA_TRY(onda_flac_parser_next(&d->parser, 1, &d->item, error));
        int64_t landed = onda_flac_first_sample(&d->extent, &d->item.header);
        if (d->item.kind == ONDA_FLAC_FRAME && landed <= target) {
            file->position = d->stream.samples = landed;
            return ONDA_OK;
        }
    }
}

/* Decodes to shortly before the target. Unlike the reader, it passes a long silence in one step. */
static onda_status skip_ahead(onda_file *file, int64_t target, onda_error *error)
{
    decoder *d = file->state;
    onda_block block = {.frames = 1};
    while (block.frames > 0 && !onda_part_is_converted(&d->part) &&
           target - file->position > MAX_BLOCK_SIZE) {
        file->position += take_silence(d, target - file->position - MAX_BLOCK_SIZE);
        block.frames = 0;
        ONDA_TRY(read_part(file, 1, &block, error));
        file->position += (int64_t)block.frames;
    }
    return ONDA_OK;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    if (frame >= file->position && frame - file->position <= NEAR_SAMPLES) {
        return ONDA_OK;
    }
    if (d->extent.samples > 0) {
        ONDA_TRY(seek_by_search(file, frame, error));
        return skip_ahead(file, frame, error);
    }
    const bookmark *all = (const bookmark *)d->bookmarks.bytes;
    const bookmark *best = &d->start;
    for (size_t i = 0; i < d->bookmarks.size / sizeof *all && all[i].position <= frame; i++) {
        best = &all[i];
    }
    if (frame < file->position || best->position > file->position) {
        ONDA_TRY(resume_at(file, best, error));
    }
    return skip_ahead(file, frame, error);
}

/* Reads the metadata, if the file has its start. */
static onda_status read_start(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_flac_input *input = &d->parser.input;
    ONDA_TRY(onda_flac_input_fill(input, ONDA_FLAC_MARKER_BYTES, error));
    bool is_intact = true;
    if (onda_has_magic(&(onda_cursor){.bytes = input->bytes, .left = input->count}, 0, "fLaC", 4)) {
        ONDA_TRY(onda_flac_read_metadata(input, file, &d->parser.info, &is_intact, error));
    }
    if (!is_intact && d->parser.info.signal.channels > 0) {
        onda_report_damage(file, 0, "its metadata is damaged, so some is left out");
    }
    d->parser.offset = onda_flac_input_offset(input);
    return onda_flac_input_fill(input, ONDA_FLAC_MAX_HEADER_BYTES, error);
}

/* Sets the extent's first header. Frames have checksums and STREAMINFO has none, so an intact frame
 * decides what the signal is if the two differ. */
static onda_status find_signal(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    const onda_flac_input *input = &d->parser.input;
    const onda_flac_signal *stated = &d->stream.info.signal;
    onda_flac_header *first = &d->extent.first;
    if (!onda_flac_parse_header(input->bytes, input->count, stated, first)) {
        *first = (onda_flac_header){.signal = *stated};
    }
    if (stated->rate > 0 && onda_flac_same_signal(stated, &first->signal)) {
        return ONDA_OK;
    }
    do {
        ONDA_TRY(onda_flac_parser_next(&d->parser, 1, &d->item, error));
    } while (d->item.kind == ONDA_FLAC_NEW_STREAM);
    if (d->item.kind == ONDA_FLAC_END) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its header is cut off or damaged, and it has no whole frame");
    }
    onda_flac_set_signal(file, &d->item.header.signal);
    *first = (onda_flac_header){.signal = d->item.header.signal}; /* The file is not searched. */
    onda_report_damage(file, 0, "%s",
                       stated->channels > 0
                           ? "its header disagrees with its frames, and is ignored"
                           : "it has no header, and is read from its first whole frame");
    d->start.offset = d->extent.start = d->item.offset;
    d->start.stream = (progress){.info.signal = first->signal};
    begin_stream(file, d->start.stream);
    return ONDA_OK;
}

static onda_status find_length(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    const onda_flac_streaminfo *info = &d->stream.info;
    if (!file->stream->seekable) {
        file->info.signal.frames = info->samples > 0 ? (int64_t)info->samples : ONDA_UNKNOWN_LENGTH;
        return ONDA_OK;
    }
    if (d->extent.first.block_size > 0) {
        ONDA_TRY(onda_flac_measure(&d->parser.input, info, &d->extent, error));
    }
    file->info.signal.frames = d->extent.samples;
    file->must_count = d->extent.samples < 0;
    return resume_at(file, &d->start, error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));
    ONDA_TRY(onda_find_audio_end(file, error));
    d->parser.input = (onda_flac_input){
        .stream = file->stream,
        .kernel = onda_flac_kernel_for(kernels),
        .end = file->data_bytes >= 0 ? file->data_start + file->data_bytes : ONDA_ENDLESS,
        .read_bytes = HEADER_READ_BYTES};
    ONDA_TRY(read_start(file, error));
    d->start = (bookmark){.offset = d->parser.offset, .stream.info = d->parser.info};
    d->extent = (onda_flac_extent){.start = d->start.offset, .samples = ONDA_UNKNOWN_LENGTH};
    d->bookmark_distance = MIN_BOOKMARK_DISTANCE;
    begin_stream(file, d->start.stream);
    ONDA_TRY(find_signal(file, error));
    ONDA_TRY(begin_part(file, &d->extent.first.signal, error));
    ONDA_TRY(find_length(file, error));
    return onda_file_begin_decoding(file, error);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    onda_flac_parser_release(&d->parser);
    onda_part_release(&d->part);
    free(d->bookmarks.bytes);
}

const onda_format onda_flac_decoder = {.state_size = sizeof(decoder),
                                       .start_reading = start_reading,
                                       .read = read_frames,
                                       .seek = seek,
                                       .stop = stop};
