/* Writing FLAC. */
#include "base/planes.h"
#include "base/text.h"
#include "format/flac/flac.h"

#include <FLAC/metadata.h>
#include <FLAC/stream_encoder.h>
#include <math.h>
#include <stdlib.h>

#define EACH_FUNCTION(f)                                                                           \
    f(stream_encoder_new) f(stream_encoder_delete) f(stream_encoder_set_channels)                  \
        f(stream_encoder_set_bits_per_sample) f(stream_encoder_set_sample_rate)                    \
            f(stream_encoder_set_compression_level) f(stream_encoder_set_streamable_subset)        \
                f(stream_encoder_set_total_samples_estimate) f(stream_encoder_set_metadata)        \
                    f(stream_encoder_init_stream) f(stream_encoder_process)                        \
                        f(stream_encoder_finish) f(metadata_object_new) f(metadata_object_delete)  \
                            f(metadata_object_vorbiscomment_append_comment)

typedef struct encoder {
    onda_flac base;
    struct {
        EACH_FUNCTION(ONDA_FLAC_MEMBER)
    } call;
    FLAC__StreamEncoder *handle;
    FLAC__StreamMetadata *comments;
    void **samples;
    int64_t origin;
    int64_t end; /* Of what has been written. */
} encoder;

static FLAC__StreamEncoderWriteStatus on_write(const FLAC__StreamEncoder *handle,
                                               const FLAC__byte bytes[], size_t count,
                                               uint32_t frames, uint32_t number, void *user)
{
    (void)handle;
    (void)frames;
    (void)number;
    encoder *e = user;
    onda_stream *stream = e->base.file->stream;
    if (e->base.failure.status != ONDA_OK ||
        onda_stream_write(stream, bytes, count, &e->base.failure) != ONDA_OK) {
        return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
    }
    e->end = stream->position > e->end ? stream->position : e->end;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static FLAC__StreamEncoderSeekStatus on_seek(const FLAC__StreamEncoder *handle, FLAC__uint64 to,
                                             void *user)
{
    (void)handle;
    encoder *e = user;
    return onda_stream_seek(e->base.file->stream, e->origin + (int64_t)to, &e->base.failure) ==
                   ONDA_OK
               ? FLAC__STREAM_ENCODER_SEEK_STATUS_OK
               : FLAC__STREAM_ENCODER_SEEK_STATUS_ERROR;
}

static FLAC__StreamEncoderTellStatus on_tell(const FLAC__StreamEncoder *handle, FLAC__uint64 *at,
                                             void *user)
{
    (void)handle;
    const encoder *e = user;
    *at = (FLAC__uint64)(e->base.file->stream->position - e->origin);
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
}

static void release(onda_flac *flac)
{
    encoder *e = (encoder *)flac;
    if (e->handle) {
        e->call.stream_encoder_delete(e->handle);
    }
    if (e->comments) {
        e->call.metadata_object_delete(e->comments);
    }
    free(e->samples);
}

/* Vorbis comments must be UTF-8, and libFLAC refuses any other. */
static onda_status add_comment(const encoder *e, const char *key, const char *value,
                               onda_error *error)
{
    onda_builder text = {0};
    onda_put_text(&text, *key ? key : "Comment");
    onda_put_text(&text, "=");
    onda_put_text(&text, value);
    onda_put(&text, 0, 1);
    FLAC__StreamMetadata_VorbisComment_Entry entry = {(uint32_t)text.size - 1, text.bytes};
    if (!text.failed &&
        !e->call.metadata_object_vorbiscomment_append_comment(e->comments, entry, true)) {
        onda_warn_file(e->base.file, "the tag '%.80s' is not UTF-8, and is left out", key);
    }
    free(text.bytes);
    return text.failed ? onda_fail_memory(error) : ONDA_OK;
}

static onda_status add_comments(const encoder *e, onda_error *error)
{
    const onda_file_info *info = &e->base.file->info;
    for (size_t i = 0; i < onda_tags_count(info->tags); i++) {
        ONDA_TRY(
            add_comment(e, onda_tags_key(info->tags, i), onda_tags_value(info->tags, i), error));
    }
    onda_layout layout = info->signal.layout;
    if (layout == 0 || layout == onda_layout_default(info->signal.channels)) {
        return ONDA_OK;
    }
    char mask[24];
    onda_text text = onda_text_in(mask, sizeof mask);
    onda_text_add(&text, "0x%04llX", (unsigned long long)layout);
    return add_comment(e, ONDA_FLAC_MASK_KEY, mask, error);
}

static onda_status configure(encoder *e, onda_error *error)
{
    onda_file *file = e->base.file;
    const onda_signal *signal = &file->info.signal;
    double level = file->compression ? *file->compression : 8;
    if (!(level >= 0 && level <= 8 && level == floor(level))) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "FLAC's compression is a whole number from 0 to 8, not %g", level);
    }
    if (signal->channels > ONDA_FLAC_MAX_CHANNELS || signal->rate > FLAC__MAX_SAMPLE_RATE) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "FLAC holds up to %d channels at %u Hz, not %d at %.0f",
                              ONDA_FLAC_MAX_CHANNELS, FLAC__MAX_SAMPLE_RATE, signal->channels,
                              signal->rate);
    }
    e->call.stream_encoder_set_channels(e->handle, (uint32_t)signal->channels);
    e->call.stream_encoder_set_bits_per_sample(e->handle, (uint32_t)file->info.encoding.bits);
    e->call.stream_encoder_set_sample_rate(e->handle, onda_file_whole_rate(file));
    e->call.stream_encoder_set_compression_level(e->handle, (uint32_t)level);
    /* The levels keep to the subset anyway; this only lets any rate through. */
    e->call.stream_encoder_set_streamable_subset(e->handle, false);
    e->call.stream_encoder_set_total_samples_estimate(
        e->handle, signal->frames > 0 ? (FLAC__uint64)signal->frames : 0);
    ONDA_TRY(add_comments(e, error));
    return e->call.stream_encoder_set_metadata(e->handle, &e->comments, 1)
               ? ONDA_OK
               : onda_fail_memory(error);
}

static onda_status check(const encoder *e, bool succeeded, onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &e->base.failure));
    return succeeded ? ONDA_OK
                     : onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, e->base.file, "%s",
                                      "libFLAC cannot encode this audio");
}

onda_status onda_flac_start_writing(onda_file *file, onda_error *error)
{
    static const char *const symbols[] = {EACH_FUNCTION(ONDA_FLAC_SYMBOL) NULL};
    ONDA_TRY(onda_flac_begin(file, sizeof(encoder), offsetof(encoder, call), symbols, error));
    encoder *e = onda_flac_of(file);
    int channels = file->info.signal.channels;
    e->base.release = release;
    e->origin = file->stream->position;
    e->handle = e->call.stream_encoder_new();
    e->comments = e->call.metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT);
    e->samples = onda_planes_alloc(channels, onda_block_frames(channels), sizeof(FLAC__int32));
    if (!e->handle || !e->comments || !e->samples) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(configure(e, error));
    bool seeks = file->stream->seekable;
    FLAC__StreamEncoderInitStatus status = e->call.stream_encoder_init_stream(
        e->handle, on_write, seeks ? on_seek : NULL, seeks ? on_tell : NULL, NULL, e);
    return check(e, status == FLAC__STREAM_ENCODER_INIT_STATUS_OK, error);
}

onda_status onda_flac_write(onda_file *file, const double *const *planes, size_t frames,
                            onda_error *error)
{
    encoder *e = onda_flac_of(file);
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, onda_block_frames(file->info.signal.channels));
        file->clipped += onda_pack(&file->packer, onda_flac_samples(file), e->samples, 0,
                                   (const void *const *)planes, done, count);
        ONDA_TRY(check(e,
                       e->call.stream_encoder_process(
                           e->handle, (const FLAC__int32 *const *)e->samples, (uint32_t)count),
                       error));
    }
    return ONDA_OK;
}

onda_status onda_flac_finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = onda_flac_of(file);
    ONDA_TRY(check(e, e->call.stream_encoder_finish(e->handle), error));
    return file->stream->seekable ? onda_stream_seek(file->stream, e->end, error) : ONDA_OK;
}
