/* Reads MPEG audio Layers I and II through mpg123. */
#include "format/mpeg/mpeg.h"
#include "format/support/part.h"

#include <mpg123.h>

#define EACH_FUNCTION(f)                                                                           \
    f(mpg123_init) f(mpg123_new) f(mpg123_delete) f(mpg123_param) f(mpg123_format_none)            \
        f(mpg123_format) f(mpg123_replace_reader_handle) f(mpg123_open_handle) f(mpg123_getformat) \
            f(mpg123_framebyframe_next) f(mpg123_spf) f(mpg123_rates) f(mpg123_decode_frame)       \
                f(mpg123_seek) f(mpg123_framepos) f(mpg123_info) f(mpg123_errcode)

/* mpg123 decodes this many frames before the target of a seek. It is enough for the bit reservoir
 * of any Layer III frames that were joined to the file. */
#define PREROLL_FRAMES 24

typedef struct decoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    mpg123_handle *handle;
    unsigned char *held; /* The decoded frame, in mpg123's own buffer. */
    size_t held_at;
    size_t held_end;
    long held_rate;
    long first_rate;
    onda_part part;
    int64_t next_offset; /* Where the next frame should be; 0 if that is not known. */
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

/* mpg123 mixes all frames to the first one's channels. It must not resample them as well, because
 * it does so with no filter. */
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
    faults |=
        d->call.mpg123_param(handle, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE | MPG123_GAPLESS, 0);
    faults |= d->call.mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0);
    faults |= d->call.mpg123_param(handle, MPG123_PREFRAMES, PREROLL_FRAMES, 0);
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

static bool open_handle(onda_file *file)
{
    decoder *d = file->state;
    onda_external_seek(file, 0, SEEK_SET);
    return d->call.mpg123_open_handle(d->handle, file) == MPG123_OK;
}

static onda_status open_to_decode(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    bool opened = open_handle(file) &&
                  d->call.mpg123_getformat(d->handle, &d->first_rate, NULL, NULL) == MPG123_OK;
    return onda_external_check(file, opened, "mpg123", error);
}

/* The result is zeroed if mpg123 has no current frame. */
static struct mpg123_frameinfo current_frame(const decoder *d)
{
    struct mpg123_frameinfo frame;
    return d->call.mpg123_info(d->handle, &frame) == MPG123_OK ? frame
                                                               : (struct mpg123_frameinfo){0};
}

/* Counts the frames without decoding them. If their rate changes, it sets `must_count` instead. */
static int64_t scan(onda_file *file)
{
    const decoder *d = file->state;
    int64_t frames = 0;
    long rate = 0;
    int result = open_handle(file) ? MPG123_OK : MPG123_ERR;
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

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_module module = {"libmpg123-0", "mpg123", "0", ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &d->call, file->info.name, error));
    onda_cursor at = {0};
    onda_mpeg_header first = {0};
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_MPEG_HEADER_BYTES, &at, error));
    onda_mpeg_parse_header(at, &first);
    ONDA_TRY(create_handle(file, first.channels, error));
    int64_t frames = file->stream->seekable ? scan(file) : ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(open_to_decode(file, error));
    /* mpg123 may have doubted the first frame, and begun at another. */
    file->must_count |= d->first_rate != first.rate;
    file->info.signal = (onda_signal){(double)d->first_rate, first.channels, 0,
                                      onda_layout_default(first.channels), frames};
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

/* Whether the file ends with part of a frame, which mpg123 drops without an error. */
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
        } else if (result != MPG123_DONE || ends_within_frame(file)) {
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

const onda_format onda_mpg123_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
