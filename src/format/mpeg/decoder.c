/* Reads MPEG audio files: finds the first frame and the length, and follows changes of rate. */
#include "format/metadata/schemes.h"
#include "format/mpeg/mpeg.h"
#include "format/mpeg/probe.h"
#include "format/mpeg/source.h"
#include "format/support/part.h"

enum {
    SEARCH_BYTES = 32 * 1024,
    /* The frames of a file up to this size are always counted, since that costs next to nothing. */
    SMALL_FILE_BYTES = 64 * 1024,
};

typedef struct decoder {
    onda_mp3_source source;
    const onda_mp3_run *held; /* A run that has not been handed over, as it has another rate. */
    onda_part part;
    double first_rate;
} decoder;

static onda_cursor find(onda_cursor at, bool (*begins)(const onda_cursor *start))
{
    while (at.left > 0 && !begins(&at)) {
        onda_take(&at, 1);
    }
    return at;
}

/* Moves the stream and `data_start` to the first frame, and starts a scanner there. */
static onda_status find_first_frame(onda_file *file, onda_mp3_scanner *scanner, onda_error *error)
{
    onda_cursor at = {0};
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_PROBE_BYTES, &at, error));
    if (!onda_mpeg_probe(&at)) {
        ONDA_TRY(onda_stream_peek(file->stream, SEARCH_BYTES, &at, error));
    }
    onda_cursor run = find(at, onda_mpeg_probe);
    run = run.left > 0 ? run : find(at, onda_mpeg_has_pair);
    size_t junk = run.left > 0 ? at.left - run.left : 0;
    onda_take(&at, junk);
    onda_stream_take(file->stream, junk);
    file->data_start += (int64_t)junk;
    file->data_bytes -= (int64_t)onda_min_left(junk, file->data_bytes);

    /* A file with only one frame must begin with it. */
    onda_mpeg_header *first = &scanner->last;
    bool is_frame = onda_mpeg_parse_header(at, first) && (run.left > 0 || first->layer > 1);
    scanner->offset = file->data_start;
    scanner->free_bytes = onda_mpeg_free_bytes(&at);
    if (scanner->free_bytes > 0) {
        first->bytes = scanner->free_bytes + onda_mpeg_padding(first);
    }
    return is_frame && (first->layer < 3 || first->bytes > 0)
               ? ONDA_OK
               : onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                                "it has no frames of MPEG audio");
}

static onda_status hand_over_to_mpg123(onda_file *file, onda_error *error)
{
    const onda_format *routines = ONDA_IF_BUILT(MPG123, onda_mpg123_decoder);
    if (!routines) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "MPEG Layer I or II needs a build made with libmpg123-dev");
    }
    ONDA_TRY(onda_stream_seek(file->stream, file->data_start, error));
    const onda_format *format = file->format;
    onda_format layers = *format;
    layers.decoder = routines;
    onda_status status = onda_file_hand_over(file, &layers, file->data_bytes, error);
    file->format = format;
    return status;
}

/* Walks a copy of the timeline to its end. If the rate changes, the reader must count instead. */
static onda_status count_frames(onda_file *file, onda_mp3_timeline *timeline, onda_error *error)
{
    for (;;) {
        onda_mp3_frame frame;
        ONDA_TRY(onda_mp3_peek_frame(timeline, file, &frame, error));
        if (frame.header.frames == 0) {
            file->info.signal.frames = timeline->position;
            return ONDA_OK;
        }
        file->must_count |= frame.header.rate != file->info.signal.rate;
        onda_mp3_take_frame(timeline, &frame, false);
    }
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_mp3_timeline *timeline = &d->source.timeline;
    bool is_bare = file->data_bytes < 0 && file->info.bytes >= 0;
    ONDA_TRY(onda_find_audio_end(file, error));
    ONDA_TRY(find_first_frame(file, &timeline->scanner, error));
    int64_t audio_bytes = file->data_bytes;
    /* As in other decoders, a last frame that is a little short may run on into an ID3v1 tag. */
    if (is_bare && file->info.bytes - file->data_start - audio_bytes == ONDA_ID3V1_BYTES) {
        file->data_bytes += ONDA_ID3V1_BYTES;
    }
    file->info.encoding = (onda_encoding)ONDA_ENCODING(MPEG, 0);
    if (timeline->scanner.last.layer < 3) {
        return hand_over_to_mpg123(file, error);
    }
    onda_mp3_frame frame;
    timeline->previous = timeline->scanner.last;
    ONDA_TRY(onda_mp3_peek_frame(timeline, file, &frame, error));
    if (frame.header.frames == 0 && frame.fault) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file,
                              "it %s, and has no whole frame of audio", frame.fault);
    }
    d->source.first = *timeline;
    const onda_mpeg_header *first = frame.header.frames > 0 ? &frame.header : &timeline->previous;
    const onda_mp3_info *info = &timeline->piece.info;
    d->first_rate = first->rate;
    file->info.signal =
        (onda_signal){first->rate, first->channels, 0, onda_layout_default(first->channels),
                      info->mpeg_frames > 0 ? info->end - info->start : ONDA_UNKNOWN_LENGTH};
    bool is_as_tagged = info->is_verified && info->mpeg_frames > 0 && info->bytes == audio_bytes &&
                        audio_bytes > SMALL_FILE_BYTES;
    if (file->stream->seekable && !is_as_tagged) {
        onda_mp3_timeline end = *timeline;
        ONDA_TRY(count_frames(file, &end, error));
        if (end.scanner.has_layer_2) {
            return hand_over_to_mpg123(file, error);
        }
    }
    return onda_file_begin_decoding(file, error);
}

/* Gives the next audio, unless it has another rate than the part. */
static onda_status read_part(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    (void)wanted;
    while (!d->held || d->held->kept == 0) {
        ONDA_TRY(onda_mp3_source_next(&d->source, file, &d->held, error));
        if (!d->held) {
            return ONDA_OK;
        }
        onda_mp3_run_report(d->held, file);
    }
    const onda_mp3_run *run = d->held;
    if (run->packets[0].header.rate == d->part.signal.rate) {
        *block = (onda_block){ONDA_F32 | ONDA_PLANAR, run->planes, run->start, run->kept};
        d->held = NULL;
    }
    return ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    while (block->frames == 0 && d->held) {
        onda_signal next = file->info.signal;
        next.rate = d->held->packets[0].header.rate;
        ONDA_TRY(onda_part_start(&d->part, file, next, d->first_rate, error));
        ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    }
    if (block->frames == 0) {
        onda_part_release(&d->part);
    }
    return ONDA_OK;
}

/* The timeline counts as if all frames had one rate, so a file in which it changes is decoded up to
 * the frame. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    if (file->must_count && frame >= file->position) {
        return ONDA_OK;
    }
    d->held = NULL;
    onda_part_release(&d->part);
    onda_status status =
        onda_mp3_source_seek(&d->source, file, file->must_count ? 0 : frame, error);
    file->position = d->source.timeline.position;
    return status;
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    onda_part_release(&d->part);
    onda_mp3_source_release(&d->source);
}

const onda_format onda_mpeg_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
    .uses_threads = true,
};
