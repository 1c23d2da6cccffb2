/* Reading FLAC. libFLAC hands over a frame at a time, which is kept until it has all been read. */
#include "base/planes.h"
#include "base/text.h"
#include "format/flac/flac.h"

#include <FLAC/stream_decoder.h>
#include <stdlib.h>
#include <string.h>

#define EACH_FUNCTION(f)                                                                           \
    f(stream_decoder_new) f(stream_decoder_delete) f(stream_decoder_set_metadata_respond)          \
        f(stream_decoder_init_stream) f(stream_decoder_process_until_end_of_metadata)              \
            f(stream_decoder_process_single) f(stream_decoder_get_state)                           \
                f(stream_decoder_seek_absolute) f(stream_decoder_reset)

typedef struct decoder {
    onda_flac base;
    struct {
        EACH_FUNCTION(ONDA_FLAC_MEMBER)
    } call;
    FLAC__StreamDecoder *handle;
    int64_t origin; /* Of the FLAC data in the stream. */
    bool started;
    bool ended;
    bool damaged;
    void **held;
    size_t capacity;
    size_t held_at;
    size_t held_end;
} decoder;

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *user)
{
    (void)handle;
    onda_flac *flac = user;
    onda_cursor next = {0};
    bool good = onda_stream_peek(flac->file->stream, 1, &next, &flac->failure) == ONDA_OK;
    *count = onda_min(*count, next.left);
    if (*count == 0) {
        return good ? FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM
                    : FLAC__STREAM_DECODER_READ_STATUS_ABORT;
    }
    memcpy(bytes, next.bytes, *count);
    onda_stream_take(flac->file->stream, *count);
    return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
}

static FLAC__StreamDecoderSeekStatus on_seek(const FLAC__StreamDecoder *handle, FLAC__uint64 to,
                                             void *user)
{
    (void)handle;
    decoder *d = user;
    int64_t position = d->origin + (int64_t)(to % ONDA_MAX_FRAMES);
    return onda_stream_seek(d->base.file->stream, position, &d->base.failure) == ONDA_OK
               ? FLAC__STREAM_DECODER_SEEK_STATUS_OK
               : FLAC__STREAM_DECODER_SEEK_STATUS_ERROR;
}

static FLAC__StreamDecoderTellStatus on_tell(const FLAC__StreamDecoder *handle, FLAC__uint64 *at,
                                             void *user)
{
    (void)handle;
    const decoder *d = user;
    *at = (FLAC__uint64)(d->base.file->stream->position - d->origin);
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static FLAC__StreamDecoderLengthStatus on_length(const FLAC__StreamDecoder *handle,
                                                 FLAC__uint64 *length, void *user)
{
    (void)handle;
    const decoder *d = user;
    *length = (FLAC__uint64)(d->base.file->info.bytes - d->origin);
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
}

static FLAC__bool on_end(const FLAC__StreamDecoder *handle, void *user)
{
    (void)handle;
    const onda_file *file = ((onda_flac *)user)->file;
    return file->info.bytes >= 0 && file->stream->position >= file->info.bytes;
}

static onda_status hold(decoder *d, const FLAC__FrameHeader *header,
                        const FLAC__int32 *const *samples, onda_error *error)
{
    onda_file *file = d->base.file;
    int channels = file->packer.channels;
    if ((int)header->channels != channels ||
        (int)header->bits_per_sample != file->info.encoding.bits) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file,
                              "its channels or bits change after frame %lld",
                              (long long)file->position);
    }
    /* To fill a damaged stretch with silence, libFLAC gives several frames in one call. */
    size_t needed = d->held_end + header->blocksize;
    if (needed > d->capacity) {
        size_t capacity = needed + d->held_end;
        void **larger =
            needed < (1U << 22) ? onda_planes_alloc(channels, capacity, sizeof **samples) : NULL;
        if (!larger) {
            return onda_fail_memory(error);
        }
        onda_planes_copy(larger, 0, (const void *const *)d->held, 0, channels, d->held_end,
                         sizeof **samples);
        free(d->held);
        d->held = larger;
        d->capacity = capacity;
    }
    onda_planes_copy(d->held, d->held_end, (const void *const *)samples, 0, channels,
                     header->blocksize, sizeof **samples);
    d->held_end = needed;
    return ONDA_OK;
}

static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    decoder *d = user;
    return hold(d, &frame->header, samples, &d->base.failure) == ONDA_OK
               ? FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
               : FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
}

static void take_comment(decoder *d, const FLAC__StreamMetadata_VorbisComment_Entry *entry)
{
    const char *text = (const char *)entry->entry; /* libFLAC ends it with a NUL. */
    if (text && onda_starts_with(text, ONDA_FLAC_MASK_KEY "=")) {
        d->base.file->info.signal.layout = strtoull(text + sizeof ONDA_FLAC_MASK_KEY, NULL, 16);
    } else if (text) {
        onda_tags_add_entry(d->base.file->tags, entry->entry, entry->length, &d->base.failure);
    }
}

static void on_metadata(const FLAC__StreamDecoder *handle, const FLAC__StreamMetadata *block,
                        void *user)
{
    (void)handle;
    decoder *d = user;
    onda_file_info *info = &d->base.file->info;
    if (!d->started && block->type == FLAC__METADATA_TYPE_STREAMINFO) {
        const FLAC__StreamMetadata_StreamInfo *facts = &block->data.stream_info;
        int channels = (int)facts->channels;
        info->encoding = (onda_encoding){ONDA_CODING_FLAC, (int)facts->bits_per_sample, 0, 0};
        info->signal = (onda_signal){
            facts->sample_rate, channels, info->encoding.bits, onda_layout_default(channels),
            facts->total_samples ? (int64_t)facts->total_samples : ONDA_UNKNOWN_LENGTH};
    } else if (!d->started && block->type == FLAC__METADATA_TYPE_VORBIS_COMMENT) {
        for (uint32_t i = 0; i < block->data.vorbis_comment.num_comments; i++) {
            take_comment(d, &block->data.vorbis_comment.comments[i]);
        }
    }
}

static void on_damage(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                      void *user)
{
    (void)handle;
    (void)status;
    ((decoder *)user)->damaged = true;
}

static void release(onda_flac *flac)
{
    decoder *d = (decoder *)flac;
    d->call.stream_decoder_delete(d->handle);
    free(d->held);
}

static onda_status apply_overrides(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    onda_signal *signal = &file->info.signal;
    signal->rate = given->rate != 0 ? given->rate : signal->rate;
    signal->frames = given->ignore_length ? ONDA_UNKNOWN_LENGTH : signal->frames;
    if ((given->channels && given->channels != signal->channels) ||
        (given->encoding.bits && given->encoding.bits != signal->precision) ||
        given->encoding.coding > ONDA_CODING_SIGNED || given->encoding.byte_order ||
        given->encoding.flags) {
        onda_warn_file(file, "%s", "the channels and encoding of FLAC cannot be overridden");
    }
    return onda_file_set_up(file, ONDA_ERROR_DATA, error);
}

onda_status onda_flac_start_reading(onda_file *file, onda_error *error)
{
    static const char *const symbols[] = {EACH_FUNCTION(ONDA_FLAC_SYMBOL) NULL};
    ONDA_TRY(onda_flac_begin(file, sizeof(decoder), offsetof(decoder, call), symbols, error));
    decoder *d = onda_flac_of(file);
    d->origin = file->stream->position;
    d->handle = d->call.stream_decoder_new();
    if (!d->handle) {
        return onda_fail_memory(error);
    }
    d->base.release = release;
    d->call.stream_decoder_set_metadata_respond(d->handle, FLAC__METADATA_TYPE_VORBIS_COMMENT);
    if (d->call.stream_decoder_init_stream(d->handle, on_read, on_seek, on_tell, on_length, on_end,
                                           on_frame, on_metadata, on_damage,
                                           d) != FLAC__STREAM_DECODER_INIT_STATUS_OK) {
        return onda_fail_memory(error);
    }
    bool whole = d->call.stream_decoder_process_until_end_of_metadata(d->handle);
    d->started = true;
    ONDA_TRY(onda_fail_as(error, &d->base.failure));
    if (!whole || !file->info.encoding.coding) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its header is cut off or damaged");
    }
    return apply_overrides(file, error);
}

/* Decodes until a frame is held or the stream ends. Bytes after the last frame are no damage. */
static onda_status decode(decoder *d, int64_t position, onda_error *error)
{
    onda_file *file = d->base.file;
    d->held_at = d->held_end = 0;
    while (d->held_end == 0 && !d->ended) {
        /* The states after the end are failures, and in some of those the call still succeeds. */
        d->ended =
            !d->call.stream_decoder_process_single(d->handle) ||
            d->call.stream_decoder_get_state(d->handle) >= FLAC__STREAM_DECODER_END_OF_STREAM;
    }
    ONDA_TRY(onda_fail_as(error, &d->base.failure));
    bool stopped = onda_is_stopped(file->given.stop);
    bool cut_off = d->held_end == 0 && position < file->info.signal.frames && !stopped;
    if (!file->warned && (cut_off || (d->damaged && d->held_end > 0))) {
        onda_warn_file(file, "it is %s after %lld frames", cut_off ? "cut off" : "damaged",
                       (long long)position);
        file->warned = true;
    }
    return ONDA_OK;
}

onda_status onda_flac_read(onda_file *file, double *const *planes, size_t frames, size_t *got,
                           onda_error *error)
{
    decoder *d = onda_flac_of(file);
    for (size_t count = 1; count > 0 && *got < frames; *got += count) {
        if (d->held_at == d->held_end) {
            ONDA_TRY(decode(d, file->position + (int64_t)*got, error));
        }
        count = onda_min(frames - *got, d->held_end - d->held_at);
        onda_unpack(&file->packer, (void *const *)planes, *got, onda_flac_samples(file), d->held,
                    d->held_at, count);
        d->held_at += count;
    }
    return ONDA_OK;
}

/* Where libFLAC cannot find the frame, as in a file that is cut off, the reader reads up to it. */
onda_status onda_flac_seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = onda_flac_of(file);
    int64_t length = file->info.signal.frames;
    frame = length > 0 && frame >= length ? length - 1 : frame;
    if (frame == file->position) {
        return ONDA_OK;
    }
    d->held_at = d->held_end = 0;
    bool found = frame > 0 && d->call.stream_decoder_seek_absolute(d->handle, (FLAC__uint64)frame);
    if (!found) {
        d->held_end = 0;
        if (!d->call.stream_decoder_reset(d->handle) && d->base.failure.status == ONDA_OK) {
            return onda_fail_memory(error);
        }
    }
    d->ended = d->damaged = false;
    file->position = found ? frame : 0;
    return onda_fail_as(error, &d->base.failure);
}
