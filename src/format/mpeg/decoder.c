/* Reading MPEG audio through mpg123, which trims an encoder's delay and padding if a tag gives
 * them. */
#include "format/metadata/schemes.h"
#include "format/mpeg/mpeg.h"
#include "format/support/part.h"

#include <mpg123.h>

#define EACH_FUNCTION(f)                                                                           \
    f(mpg123_init) f(mpg123_new) f(mpg123_delete) f(mpg123_param) f(mpg123_format_none)            \
        f(mpg123_format) f(mpg123_replace_reader_handle) f(mpg123_open_handle) f(mpg123_getformat) \
            f(mpg123_framebyframe_next) f(mpg123_spf) f(mpg123_rates) f(mpg123_length)             \
                f(mpg123_getstate) f(mpg123_decode_frame) f(mpg123_seek) f(mpg123_framepos)        \
                    f(mpg123_info) f(mpg123_errcode)

enum {
    DECODER_DELAY = 529,
    /* A frame may keep its bits up to 511 bytes back, which at the lowest rates is this many. */
    RESERVOIR_FRAMES = 24,
    SEARCH_BYTES = 32 * 1024,
    MIN_FRAME_BYTES = 13, /* A header, and the side information of one channel. */
};

typedef struct decoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    mpg123_handle *handle;
    unsigned char *held; /* mpg123's. */
    size_t held_at;
    size_t held_end;
    long held_rate;
    long first_rate;
    onda_part part;
    int64_t next_offset; /* Where the next frame should be; 0 if that is not known. */
    int64_t promised;    /* The frames that the tag gives; else 0. */
    bool ended;
} decoder;

static ssize_t on_read(void *file, void *bytes, size_t count)
{
    return (ssize_t)onda_external_read(file, bytes, count);
}

static off_t on_seek(void *file, off_t offset, int whence)
{
    return (off_t)onda_external_seek(file, offset, whence);
}

static onda_cursor find(onda_cursor at, bool (*begins)(const onda_cursor *start))
{
    while (at.left > 0 && !begins(&at)) {
        onda_take(&at, 1);
    }
    return at;
}

/* Leaves `at` on the first frame. A file with only one must begin with it. */
static onda_status find_first_frame(onda_file *file, onda_cursor *at, onda_mpeg_header *header,
                                    onda_error *error)
{
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_PROBE_BYTES, at, error));
    if (!onda_mpeg_probe(at)) {
        ONDA_TRY(onda_stream_peek(file->stream, SEARCH_BYTES, at, error));
    }
    onda_cursor run = find(*at, onda_mpeg_probe);
    run = run.left > 0 ? run : find(*at, onda_mpeg_has_pair);
    size_t junk = run.left > 0 ? at->left - run.left : 0;
    onda_take(at, junk);
    onda_stream_take(file->stream, junk);
    file->data_start += (int64_t)junk;
    file->data_bytes -= (int64_t)onda_min_left(junk, file->data_bytes);
    bool is_frame = onda_mpeg_parse_header(*at, header) && (run.left > 0 || header->layer > 1);
    return is_frame ? ONDA_OK
                    : onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                                     "it has no frames of MPEG audio");
}

/* mpg123 mixes all frames to the first one's channels. It must not resample them as well: it does
 * so with no filter, and takes a time in proportion to whatever length a tag claims. */
static onda_status create_handle(onda_file *file, int channels, onda_error *error)
{
    decoder *d = file->state;
    d->call.mpg123_init();
    mpg123_handle *handle = d->handle = d->call.mpg123_new(NULL, NULL);
    if (!handle) {
        return onda_fail_memory(error);
    }
    long flags =
        MPG123_QUIET | MPG123_SKIP_ID3V2 | (file->stream->seekable ? 0 : MPG123_SEEKBUFFER);
    int faults = d->call.mpg123_param(handle, MPG123_ADD_FLAGS, flags, 0);
    faults |= d->call.mpg123_param(handle, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
    faults |= d->call.mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0);
    faults |= d->call.mpg123_param(handle, MPG123_PREFRAMES, RESERVOIR_FRAMES, 0);
    faults |= d->call.mpg123_replace_reader_handle(handle, on_read, on_seek, NULL);
    faults |= d->call.mpg123_format_none(handle);
    const long *rates = NULL;
    size_t count = 0;
    d->call.mpg123_rates(&rates, &count);
    for (size_t i = 0; i < count; i++) {
        faults |= d->call.mpg123_format(
            handle, rates[i], channels == 1 ? MPG123_MONO : MPG123_STEREO, MPG123_ENC_FLOAT_32);
    }
    return faults == MPG123_OK ? ONDA_OK
                               : onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                                                "this build of mpg123 lacks what is needed");
}

static bool open_handle(onda_file *file, bool trims)
{
    decoder *d = file->state;
    onda_external_seek(file, 0, SEEK_SET);
    d->call.mpg123_param(d->handle, trims ? MPG123_ADD_FLAGS : MPG123_REMOVE_FLAGS, MPG123_GAPLESS,
                         0);
    return d->call.mpg123_open_handle(d->handle, file) == MPG123_OK;
}

static onda_status open_to_decode(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    bool opened = open_handle(file, true) &&
                  d->call.mpg123_getformat(d->handle, &d->first_rate, NULL, NULL) == MPG123_OK;
    return onda_external_check(file, opened, "mpg123", error);
}

/* Zeroed if mpg123 cannot say. */
static struct mpg123_frameinfo current_frame(const decoder *d)
{
    struct mpg123_frameinfo frame;
    return d->call.mpg123_info(d->handle, &frame) == MPG123_OK ? frame
                                                               : (struct mpg123_frameinfo){0};
}

/* Counts the frames without decoding or trimming them, which will not do if their rate changes. */
static int64_t scan(onda_file *file)
{
    const decoder *d = file->state;
    int64_t frames = 0;
    long rate = 0;
    int result = open_handle(file, false) ? MPG123_OK : MPG123_ERR;
    while (result == MPG123_OK && !file->must_count) {
        result = d->call.mpg123_framebyframe_next(d->handle);
        if (result == MPG123_NEW_FORMAT) {
            file->must_count = rate != 0 && rate != current_frame(d).rate;
            rate = current_frame(d).rate;
            result = MPG123_OK;
        }
        frames += result == MPG123_OK ? d->call.mpg123_spf(d->handle) : 0;
    }
    return frames;
}

/* `found` and `tagged` are the frames before any trimming: those that are there, and those that the
 * tag counts. A file may be cut off, or have others joined to it. */
static int64_t trimmed_length(const decoder *d, int64_t found, int64_t tagged)
{
    if (found < 0 || tagged == 0) {
        return found < 0 && tagged > 0 ? d->promised : found;
    }
    if (found >= tagged) {
        return d->promised + found - tagged;
    }
    long delay = 0;
    d->call.mpg123_getstate(d->handle, MPG123_ENC_DELAY, &delay, NULL);
    int64_t left = found - DECODER_DELAY - (delay > 0 ? delay : 0);
    return left < 0 ? 0 : (left < d->promised ? left : d->promised);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_module module = {"libmpg123-0", ONDA_LIST("libmpg123.so.0", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &d->call, file->info.name, error));
    bool is_bare = file->data_bytes < 0 && file->info.bytes >= 0;
    ONDA_TRY(onda_find_audio_end(file, error));
    onda_cursor at = {0};
    onda_mpeg_header first = {0};
    ONDA_TRY(find_first_frame(file, &at, &first, error));
    int64_t mpeg_frames = 0;
    int64_t bytes = 0;
    onda_mpeg_read_tag(at, &mpeg_frames, &bytes);
    ONDA_TRY(create_handle(file, first.channels, error));
    bool is_as_tagged =
        mpeg_frames > 0 && bytes == file->data_bytes && mpeg_frames <= bytes / MIN_FRAME_BYTES;
    /* As in other decoders, a last frame that is a little short may run on into an ID3v1 tag. */
    if (is_bare && file->info.bytes - file->data_start - file->data_bytes == ONDA_ID3V1_BYTES) {
        file->data_bytes += ONDA_ID3V1_BYTES;
    }
    int64_t found = file->stream->seekable && !is_as_tagged ? scan(file) : ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(open_to_decode(file, error));
    d->promised = mpeg_frames > 0 ? d->call.mpg123_length(d->handle) : 0;
    d->promised = d->promised > 0 ? d->promised : 0;
    /* mpg123 may have doubted the first frame, and begun at another. */
    file->must_count |= d->first_rate != first.rate || d->promised > mpeg_frames * first.frames;
    file->info.encoding = (onda_encoding)ONDA_ENCODING(MPEG, 0);
    file->info.signal =
        (onda_signal){(double)d->first_rate, first.channels, 0, onda_layout_default(first.channels),
                      trimmed_length(d, found, mpeg_frames * first.frames)};
    return onda_file_begin_decoding(file, error);
}

static void note_frame(onda_file *file, int64_t position)
{
    decoder *d = file->state;
    struct mpg123_frameinfo frame = current_frame(d);
    int64_t offset = d->call.mpg123_framepos(d->handle);
    if (d->next_offset > 0 && offset > d->next_offset) {
        onda_report_damage_after(file, "has bytes that are not audio", position);
    }
    d->next_offset = frame.framesize > 0 && d->held_end > 0 ? offset + frame.framesize : 0;
    d->held_rate = frame.rate > 0 ? frame.rate : d->first_rate;
}

/* At the end: whether a frame was begun that mpg123 passed over in silence. */
static bool ends_within_frame(onda_file *file)
{
    const decoder *d = file->state;
    int64_t end = onda_external_tell(file);
    uint8_t bytes[ONDA_MPEG_HEADER_BYTES] = {0};
    if (d->next_offset == 0 || onda_external_seek(file, d->next_offset, SEEK_SET) < 0) {
        return false;
    }
    onda_external_read(file, bytes, sizeof bytes);
    onda_external_seek(file, end, SEEK_SET);
    return onda_mpeg_parse_header((onda_cursor){.bytes = bytes, .left = sizeof bytes},
                                  &(onda_mpeg_header){0});
}

static onda_status decode(onda_file *file, int64_t position, onda_error *error)
{
    decoder *d = file->state;
    d->held_at = d->held_end = 0;
    while (d->held_end == 0 && !d->ended) {
        size_t bytes = 0;
        int result = d->call.mpg123_decode_frame(d->handle, NULL, &d->held, &bytes);
        ONDA_TRY(onda_fail_as(error, &file->failure));
        if (result == MPG123_ERR && d->call.mpg123_errcode(d->handle) == MPG123_OUT_OF_MEM) {
            return onda_fail_memory(error);
        }
        d->held_end =
            result == MPG123_OK ? bytes / sizeof(float) / (size_t)file->packer.channels : 0;
        d->ended = result != MPG123_OK && result != MPG123_NEW_FORMAT;
        if (!d->ended) {
            note_frame(file, position);
        } else if (position < d->promised || result != MPG123_DONE || ends_within_frame(file)) {
            onda_report_damage_after(file, "is cut off", position);
        }
    }
    return onda_fail_as(error, &file->failure);
}

static onda_status read_part(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    (void)wanted;
    while (d->held_at == d->held_end && !d->ended) {
        ONDA_TRY(decode(file, file->position, error));
    }
    if ((double)d->held_rate == d->part.signal.rate) {
        *block = (onda_block){ONDA_F32, d->held, d->held_at, d->held_end - d->held_at};
        d->held_at = d->held_end;
    }
    return ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    while (block->frames == 0 && !d->ended) {
        onda_signal next = file->info.signal;
        next.rate = (double)d->held_rate;
        ONDA_TRY(onda_part_start(&d->part, file, next, (double)d->first_rate, error));
        ONDA_TRY(onda_part_read(&d->part, file, read_part, wanted, block, error));
    }
    return ONDA_OK;
}

/* mpg123 counts as if all frames had one rate, so a file in which it changes is read through. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    if (file->must_count && frame >= file->position) {
        return ONDA_OK;
    }
    int64_t length = file->info.signal.frames;
    frame = frame < length ? frame : (length > 0 ? length - 1 : 0);
    bool found =
        !file->must_count && d->call.mpg123_seek(d->handle, (off_t)frame, SEEK_SET) == frame;
    ONDA_TRY(onda_fail_as(error, &file->failure));
    onda_part_release(&d->part);
    d->held_at = d->held_end = 0;
    d->next_offset = 0;
    d->ended = false;
    file->position = found ? frame : 0;
    return found ? ONDA_OK : open_to_decode(file, error);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    onda_part_release(&d->part);
    if (d->handle) {
        d->call.mpg123_delete(d->handle);
    }
}

const onda_format onda_mpeg_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
