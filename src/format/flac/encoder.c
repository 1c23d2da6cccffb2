/* Writes FLAC, native or in Ogg, through libFLAC. */
#include "format/flac/encoder.h"
#include "base/planes.h"
#include "format/flac/flac.h"
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BLOCK_BYTES = (1 << 24) - 256, /* The size has 24 bits, and libFLAC adds its name. */
    PICTURE_FIELD_BYTES = 32,
    FILE_ICON = 1,
};

typedef struct encoder {
    onda_flac_settings settings;
    FLAC__StreamEncoder *handle;
    bool may_be_parallel;
    onda_flac_parallel_encoder *parallel; /* If it is set, the handle writes only the header. */
    onda_flac_seek_table seek_table;
    void **samples;
    int64_t end; /* Of what has been written. */

    /* libFLAC keeps pointers to these. */
    onda_builder comments;
    FLAC__StreamMetadata_VorbisComment_Entry *entries;
    FLAC__StreamMetadata *blocks;
    FLAC__StreamMetadata **block_list;
} encoder;

static FLAC__StreamEncoderWriteStatus on_write(const FLAC__StreamEncoder *handle,
                                               const FLAC__byte bytes[], size_t count,
                                               uint32_t frames, uint32_t number, void *user)
{
    (void)handle;
    (void)number;
    onda_file *file = user;
    encoder *e = file->state;
    if (!onda_external_write(file, bytes, count)) {
        return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
    }
    if (frames > 0) {
        onda_flac_seek_table_add(&e->seek_table, count, frames);
    }
    e->end = file->stream->position > e->end ? file->stream->position : e->end;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static FLAC__StreamEncoderSeekStatus on_seek(const FLAC__StreamEncoder *handle, FLAC__uint64 to,
                                             void *file)
{
    (void)handle;
    return onda_external_seek(file, (int64_t)to, SEEK_SET) >= 0
               ? FLAC__STREAM_ENCODER_SEEK_STATUS_OK
               : FLAC__STREAM_ENCODER_SEEK_STATUS_ERROR;
}

static FLAC__StreamEncoderTellStatus on_tell(const FLAC__StreamEncoder *handle, FLAC__uint64 *at,
                                             void *file)
{
    (void)handle;
    *at = (FLAC__uint64)onda_external_tell(file);
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
}

static onda_status make_comments(onda_file *file, FLAC__StreamMetadata *block, onda_error *error)
{
    encoder *e = file->state;
    onda_put_comments(&e->comments, file, false);
    onda_cursor in = {.bytes = e->comments.bytes, .left = e->comments.size};
    size_t vendor_bytes = onda_take(&in, (size_t)onda_get(&in, 4)).left;
    uint32_t count = (uint32_t)onda_get(&in, 4);
    e->entries = calloc((size_t)count + 1, sizeof *e->entries);
    if (e->comments.failed || !e->entries) {
        return onda_fail_memory(error);
    }
    if (e->comments.size > MAX_BLOCK_BYTES) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "FLAC cannot hold over 16 MiB of tags");
    }
    for (uint32_t i = 0; i < count; i++) {
        e->entries[i].length = (uint32_t)onda_get(&in, 4);
        e->entries[i].entry = (FLAC__byte *)onda_take(&in, e->entries[i].length).bytes;
    }
    *block = (FLAC__StreamMetadata){
        .type = FLAC__METADATA_TYPE_VORBIS_COMMENT,
        .length = (uint32_t)(e->comments.size - vendor_bytes),
        .data.vorbis_comment = {.num_comments = count, .comments = e->entries}};
    return ONDA_OK;
}

/* libFLAC refuses a media type that is not plain ASCII, and icons other than one of 32 by 32. */
static bool make_picture(onda_file *file, const onda_picture *from, FLAC__StreamMetadata *block)
{
    const char *type = from->media_type;
    for (const char *letter = from->media_type; *letter; letter++) {
        type = *letter < ' ' || *letter > '~' ? "image/" : type;
    }
    size_t size = PICTURE_FIELD_BYTES + strlen(type) + strlen(from->description) + from->byte_count;
    if (size > MAX_BLOCK_BYTES) {
        onda_warn_file(file, "%s", "FLAC cannot hold a picture of over 16 MiB, so one is left out");
        return false;
    }
    *block = (FLAC__StreamMetadata){
        .type = FLAC__METADATA_TYPE_PICTURE,
        .length = (uint32_t)size,
        .data.picture = {
            .type =
                (FLAC__StreamMetadata_Picture_Type)(from->kind > FILE_ICON + 1 ? from->kind : 0),
            .mime_type = (char *)type,
            .description = (FLAC__byte *)from->description,
            .data_length = (uint32_t)from->byte_count,
            .data = (FLAC__byte *)from->bytes}};
    return true;
}

static onda_status set_metadata(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    const onda_metadata *metadata = file->info.metadata;
    e->blocks = calloc(metadata->picture_count + 2, sizeof *e->blocks);
    e->block_list = calloc(metadata->picture_count + 2, sizeof *e->block_list);
    if (!e->blocks || !e->block_list) {
        return onda_fail_memory(error);
    }
    uint32_t count = 0;
    if (e->seek_table.reserved_bytes > 0) {
        e->blocks[count++] = (FLAC__StreamMetadata){
            .type = FLAC__METADATA_TYPE_PADDING, .length = (uint32_t)e->seek_table.reserved_bytes};
    }
    ONDA_TRY(make_comments(file, &e->blocks[count++], error));
    for (size_t i = 0; i < metadata->picture_count; i++) {
        count += make_picture(file, &metadata->pictures[i], &e->blocks[count]);
    }
    for (size_t i = 0; i < count; i++) {
        e->block_list[i] = &e->blocks[i];
    }
    return e->settings.call.stream_encoder_set_metadata(e->handle, e->block_list, count)
               ? ONDA_OK
               : onda_fail_memory(error);
}

void onda_flac_apply_settings(const onda_flac_settings *settings, FLAC__StreamEncoder *handle)
{
    settings->call.stream_encoder_set_channels(handle, settings->info.signal.channels);
    settings->call.stream_encoder_set_bits_per_sample(handle, settings->info.signal.bits);
    settings->call.stream_encoder_set_sample_rate(handle, settings->info.signal.rate);
    settings->call.stream_encoder_set_compression_level(handle, settings->level);
    /* The levels keep to the subset anyway; this only lets any rate through. */
    settings->call.stream_encoder_set_streamable_subset(handle, false);
}

static onda_status configure(onda_file *file, bool in_ogg, onda_error *error)
{
    encoder *e = file->state;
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
    e->settings.level = (uint32_t)level;
    e->settings.info =
        (onda_flac_streaminfo){.signal = {onda_file_nearest_rate(file), (uint32_t)signal->channels,
                                          (uint32_t)file->info.encoding.bits}};
    if (!in_ogg && file->stream->seekable) {
        onda_flac_seek_table_init(&e->seek_table, e->settings.info.signal.rate, signal->frames);
    }
    onda_flac_apply_settings(&e->settings, e->handle);
    return set_metadata(file, error);
}

static onda_status load_library(const onda_file *file, onda_flac_settings *settings,
                                onda_error *error)
{
    onda_module module = {"libflac12", "FLAC", "12 14 8",
                          ONDA_SYMBOLS(ONDA_EACH_FLAC_ENCODER_FUNCTION(ONDA_FLAC_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &settings->call, file->info.name, error));
    if (!module.symbols->linked) {
        module.symbols = ONDA_SYMBOLS({"FLAC__stream_encoder_set_do_md5", NULL}, );
        (void)onda_module_load(&module, &settings->set_do_md5, file->info.name, NULL);
    }
    return ONDA_OK;
}

/* In Ogg the header is not rewritten, and the last page gives the length. */
static onda_status start(onda_file *file, bool in_ogg, onda_error *error)
{
    encoder *e = file->state;
    const onda_signal *signal = &file->info.signal;
    ONDA_TRY(load_library(file, &e->settings, error));
    file->data_start = file->stream->position;
    file->data_bytes = ONDA_UNKNOWN_LENGTH;
    e->handle = e->settings.call.stream_encoder_new();
    e->samples = onda_planes_alloc(signal->channels, onda_block_frames(signal->channels),
                                   sizeof(FLAC__int32));
    if (!e->handle || !e->samples) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(configure(file, in_ogg, error));
    bool seeks = file->stream->seekable;
    FLAC__StreamEncoderInitStatus status = FLAC__STREAM_ENCODER_INIT_STATUS_OK;
    if (in_ogg) {
        e->settings.call.stream_encoder_set_ogg_serial_number(e->handle, onda_ogg_serial(file));
        status = e->settings.call.stream_encoder_init_ogg_stream(e->handle, NULL, on_write, NULL,
                                                                 NULL, NULL, file);
    } else {
        e->settings.call.stream_encoder_set_total_samples_estimate(
            e->handle, signal->frames > 0 ? (FLAC__uint64)signal->frames : 0);
        status = e->settings.call.stream_encoder_init_stream(
            e->handle, on_write, seeks ? on_seek : NULL, seeks ? on_tell : NULL, NULL, file);
        e->settings.info.min_block_size = e->settings.info.max_block_size =
            e->settings.call.stream_encoder_get_blocksize(e->handle);
        /* At levels 1 and 4, the stereo mode of a frame depends on earlier frames. */
        e->may_be_parallel = !e->settings.call.stream_encoder_get_loose_mid_side_stereo(e->handle);
    }
    return onda_external_check(file, status == FLAC__STREAM_ENCODER_INIT_STATUS_OK, "libFLAC",
                               error);
}

static onda_status start_native(onda_file *file, onda_error *error)
{
    return start(file, false, error);
}

static onda_status start_in_ogg(onda_file *file, onda_error *error)
{
    return start(file, true, error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    if (e->may_be_parallel && file->threads > 1 && frames > 0 && file->position == 0) {
        e->parallel = onda_flac_parallel_encoder_start(file, &e->settings, &e->seek_table);
    }
    if (e->parallel) {
        return onda_flac_parallel_encoder_write(e->parallel, planes, frames, error);
    }
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, onda_block_frames(file->info.signal.channels));
        file->clipped += onda_pack(&file->packer, onda_flac_samples(file), e->samples, 0,
                                   (const void *const *)planes, done, count);
        bool taken = e->settings.call.stream_encoder_process(
            e->handle, (const FLAC__int32 *const *)e->samples, (uint32_t)count);
        ONDA_TRY(onda_external_check(file, taken, "libFLAC", error));
    }
    return ONDA_OK;
}

/* libFLAC finishes by going back to the header. */
static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    int64_t end = file->stream->position;
    ONDA_TRY(onda_external_check(file, e->settings.call.stream_encoder_finish(e->handle), "libFLAC",
                                 error));
    if (file->stream->seekable) {
        ONDA_TRY(onda_stream_seek(file->stream, e->end > end ? e->end : end, error));
    }
    ONDA_TRY(e->parallel ? onda_flac_parallel_encoder_finish(e->parallel, error) : ONDA_OK);
    return onda_flac_seek_table_write(&e->seek_table, file, error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    onda_flac_parallel_encoder_free(e->parallel);
    if (e->handle) {
        e->settings.call.stream_encoder_delete(e->handle);
    }
    onda_flac_seek_table_release(&e->seek_table);
    onda_free_aligned(e->samples);
    free(e->comments.bytes);
    free(e->entries);
    free(e->blocks);
    free(e->block_list);
}

#define ROUTINES                                                                                   \
    .state_size = sizeof(encoder), .write = write_frames, .finish_writing = finish_writing,        \
    .stop = stop

const onda_format onda_flac_encoder = {.start_writing = start_native, ROUTINES};
const onda_format onda_ogg_flac_encoder = {.start_writing = start_in_ogg, ROUTINES};
