/* Reading FLAC. libFLAC hands over a frame at a time, which is kept until it has all been read. */
#include "format/flac/decoder.h"
#include "base/planes.h"
#include "format/metadata/schemes.h"

#include <stdlib.h>
#include <string.h>

/* Read by one decoder after a seek, and left at the least, before several start. */
enum {
    LEAD_FRAMES = 1 << 15,
    MIN_SHARED_BYTES = 1 << 19
};

typedef struct decoder {
    onda_flac_decoder_functions call;
    FLAC__StreamDecoder *handle;
    int64_t promised; /* By the header. Ogg's own count may include an offset. */
    bool started;
    bool lacks_header;
    bool ended;
    bool damaged;
    void **held;
    size_t capacity;
    size_t held_at;
    size_t held_end;

    onda_flac_streaminfo facts; /* Its block_frames is 0 unless they are all of one size. */
    onda_flac_decoders *decoders;
    void **run;           /* Theirs, which stands in for `held`. */
    int64_t share_from;   /* The position from which they would pay. */
    int64_t last_offset;  /* Of the last frame, in bytes. */
    uint64_t next_sample; /* By the frames' own count. */
} decoder;

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *file)
{
    (void)handle;
    int64_t got = onda_external_read(file, bytes, *count);
    *count = got > 0 ? (size_t)got : 0;
    if (got < 0) {
        return FLAC__STREAM_DECODER_READ_STATUS_ABORT;
    }
    return got > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                   : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderSeekStatus on_seek(const FLAC__StreamDecoder *handle, FLAC__uint64 to,
                                             void *file)
{
    (void)handle;
    return onda_external_seek(file, (int64_t)(to % ONDA_MAX_FRAMES), SEEK_SET) >= 0
               ? FLAC__STREAM_DECODER_SEEK_STATUS_OK
               : FLAC__STREAM_DECODER_SEEK_STATUS_ERROR;
}

static FLAC__StreamDecoderTellStatus on_tell(const FLAC__StreamDecoder *handle, FLAC__uint64 *at,
                                             void *file)
{
    (void)handle;
    *at = (FLAC__uint64)onda_external_tell(file);
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static FLAC__StreamDecoderLengthStatus on_length(const FLAC__StreamDecoder *handle,
                                                 FLAC__uint64 *length, void *file)
{
    (void)handle;
    *length = (FLAC__uint64)((onda_file *)file)->data_bytes;
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
}

static FLAC__bool on_end(const FLAC__StreamDecoder *handle, void *user)
{
    (void)handle;
    const onda_file *file = user;
    return file->stream->seekable && onda_external_tell(file) >= file->data_bytes;
}

/* A frame may have other channels or bits than the header gives, as where files were joined. */
static void adapt(onda_file *file, const FLAC__FrameHeader *header,
                  const FLAC__int32 *const *samples)
{
    const decoder *d = file->state;
    for (int c = 0; c < file->packer.channels; c++) {
        FLAC__int32 *to = (FLAC__int32 *)d->held[c] + d->held_end;
        for (size_t i = 0; i < header->blocksize; i++) {
            uint32_t high = (uint32_t)samples[(uint32_t)c % header->channels][i]
                            << (32 - header->bits_per_sample);
            to[i] = (FLAC__int32)high >> (32 - file->info.encoding.bits);
        }
    }
    onda_report_damage_after(file, "changes its channels or bits", file->position);
}

static onda_status hold(onda_file *file, const FLAC__FrameHeader *header,
                        const FLAC__int32 *const *samples, onda_error *error)
{
    decoder *d = file->state;
    int channels = file->packer.channels;
    /* To fill a damaged stretch with silence, libFLAC gives several frames in one call. */
    d->damaged |= d->held_end > 0;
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
    if ((int)header->channels == channels &&
        (int)header->bits_per_sample == file->info.encoding.bits) {
        onda_planes_copy(d->held, d->held_end, (const void *const *)samples, 0, channels,
                         header->blocksize, sizeof **samples);
    } else {
        adapt(file, header, samples);
    }
    d->held_end = needed;
    d->next_sample = header->number.sample_number + header->blocksize;
    return ONDA_OK;
}

static void take_facts(onda_file *file, const FLAC__StreamMetadata_StreamInfo *facts)
{
    decoder *d = file->state;
    onda_signal *signal = &file->info.signal;
    file->info.encoding = (onda_encoding){ONDA_CODING_FLAC, (int)facts->bits_per_sample, 0, 0};
    signal->rate = facts->sample_rate;
    signal->channels = (int)facts->channels;
    signal->layout = signal->layout ? signal->layout : onda_layout_default(signal->channels);
    d->facts = (onda_flac_streaminfo){
        .rate = facts->sample_rate,
        .channels = facts->channels,
        .bits = facts->bits_per_sample,
        .block_frames = facts->min_blocksize == facts->max_blocksize ? facts->max_blocksize : 0};
    if (facts->total_samples > 0) {
        d->promised = file->given.ignore_length ? 0 : (int64_t)facts->total_samples;
        signal->frames = (int64_t)facts->total_samples;
    }
}

/* The tail of a stream has only its frames to go by. */
static onda_status begin_without_header(onda_file *file, const FLAC__FrameHeader *header,
                                        onda_error *error)
{
    ((decoder *)file->state)->lacks_header = true;
    take_facts(file,
               &(FLAC__StreamMetadata_StreamInfo){.sample_rate = header->sample_rate,
                                                  .channels = header->channels,
                                                  .bits_per_sample = header->bits_per_sample});
    onda_warn_file(file, "%s", "it has no header, and is read from its first whole frame");
    return onda_file_begin_decoding(file, error);
}

static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    onda_file *file = user;
    bool is_ready =
        file->info.encoding.coding || !begin_without_header(file, &frame->header, &file->failure);
    return is_ready && hold(file, &frame->header, samples, &file->failure) == ONDA_OK
               ? FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
               : FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
}

static void take_comments(onda_file *file, const FLAC__StreamMetadata_VorbisComment *comments)
{
    onda_builder block = {0};
    onda_put(&block, 0, 4);
    onda_put(&block, comments->num_comments, 4);
    for (uint32_t i = 0; i < comments->num_comments; i++) {
        uint32_t size = comments->comments[i].entry ? comments->comments[i].length : 0;
        onda_put(&block, size, 4);
        onda_put_bytes(&block, comments->comments[i].entry, size);
    }
    file->store.failed |= block.failed;
    onda_read_comments(file, (onda_cursor){.bytes = block.bytes, .left = block.size});
    free(block.bytes);
}

static void take_picture(onda_file *file, const FLAC__StreamMetadata_Picture *picture)
{
    onda_store_picture(file, (onda_picture){picture->data, picture->data_length,
                                            onda_copy_text(file, picture->mime_type),
                                            onda_copy_text(file, (char *)picture->description),
                                            (int)(picture->type & 0xff)});
}

/* A track starts at its index 1, after any gap. The last track is only the end. */
static void take_cue_sheet(onda_file *file, const FLAC__StreamMetadata_CueSheet *sheet)
{
    for (uint32_t i = 0; i + 1 < sheet->num_tracks; i++) {
        const FLAC__StreamMetadata_CueSheet_Track *track = &sheet->tracks[i];
        uint64_t frame = track->offset;
        for (size_t j = 0; j < track->num_indices; j++) {
            frame += track->indices[j].number == 1 ? track->indices[j].offset : 0;
        }
        onda_cue *cue = onda_store_cue(file, i);
        if (cue) {
            cue->frame = (int64_t)(frame % ONDA_MAX_FRAMES);
        }
    }
}

static void on_metadata(const FLAC__StreamDecoder *handle, const FLAC__StreamMetadata *block,
                        void *user)
{
    (void)handle;
    onda_file *file = user;
    if (((decoder *)file->state)->started) {
        return;
    }
    if (block->type == FLAC__METADATA_TYPE_STREAMINFO) {
        take_facts(file, &block->data.stream_info);
    } else if (block->type == FLAC__METADATA_TYPE_VORBIS_COMMENT) {
        take_comments(file, &block->data.vorbis_comment);
    } else if (block->type == FLAC__METADATA_TYPE_PICTURE) {
        take_picture(file, &block->data.picture);
    } else if (block->type == FLAC__METADATA_TYPE_CUESHEET) {
        take_cue_sheet(file, &block->data.cue_sheet);
    }
}

static void on_damage(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                      void *file)
{
    (void)handle;
    (void)status;
    ((decoder *)((onda_file *)file)->state)->damaged = true;
}

static onda_status open_handle(onda_file *file, bool in_ogg, bool with_metadata, onda_error *error)
{
    static const FLAC__MetadataType wanted[] = {FLAC__METADATA_TYPE_VORBIS_COMMENT,
                                                FLAC__METADATA_TYPE_PICTURE,
                                                FLAC__METADATA_TYPE_CUESHEET};
    decoder *d = file->state;
    if (d->handle) {
        d->call.stream_decoder_delete(d->handle);
    }
    d->handle = d->call.stream_decoder_new();
    for (size_t i = 0; d->handle && with_metadata && i < ONDA_COUNT(wanted); i++) {
        d->call.stream_decoder_set_metadata_respond(d->handle, wanted[i]);
    }
    if (!d->handle ||
        (in_ogg ? d->call.stream_decoder_init_ogg_stream : d->call.stream_decoder_init_stream)(
            d->handle, on_read, on_seek, on_tell, on_length, on_end, on_frame, on_metadata,
            on_damage, file) != FLAC__STREAM_DECODER_INIT_STATUS_OK) {
        return onda_fail_memory(error);
    }
    bool whole = d->call.stream_decoder_process_until_end_of_metadata(d->handle);
    while (whole && !file->info.encoding.coding &&
           d->call.stream_decoder_get_state(d->handle) < FLAC__STREAM_DECODER_END_OF_STREAM) {
        whole = d->call.stream_decoder_process_single(d->handle);
    }
    d->damaged = false;
    return onda_external_check(file, whole && file->info.encoding.coding, "libFLAC", error);
}

static onda_status start(onda_file *file, bool in_ogg, onda_error *error)
{
    decoder *d = file->state;
    ONDA_TRY(onda_flac_load(file, ONDA_LIST(ONDA_EACH_FLAC_DECODER_FUNCTION(ONDA_FLAC_SYMBOL)),
                            &d->call, error));
    onda_error fault;
    onda_status status = open_handle(file, in_ogg, true, &fault);
    if (status == ONDA_ERROR_DATA && !d->lacks_header &&
        onda_external_seek(file, 0, SEEK_SET) == 0) {
        ONDA_TRY(open_handle(file, in_ogg, false, error));
        onda_warn_file(file, "%s", "its metadata is damaged, so some is left out");
    } else if (status != ONDA_OK) {
        return onda_fail_as(error, &fault);
    }
    d->started = true;
    d->share_from = LEAD_FRAMES;
    return d->lacks_header ? ONDA_OK : onda_file_begin_decoding(file, error);
}

static onda_status start_bare(onda_file *file, onda_error *error)
{
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(onda_find_audio_end(file, error));
    return start(file, false, error);
}

static onda_status start_in_ogg(onda_file *file, onda_error *error)
{
    return start(file, true, error);
}

/* Where the next frame begins; -1 if libFLAC cannot say, as in Ogg. */
static int64_t frame_offset(const decoder *d)
{
    FLAC__uint64 offset = 0;
    return d->call.stream_decoder_get_decode_position(d->handle, &offset) ? (int64_t)offset : -1;
}

static void decode_frame(decoder *d)
{
    d->last_offset = frame_offset(d);
    /* The states after the end are failures, and in some of those the call still succeeds. */
    d->ended = !d->call.stream_decoder_process_single(d->handle) ||
               d->call.stream_decoder_get_state(d->handle) >= FLAC__STREAM_DECODER_END_OF_STREAM;
}

/* Returns whether the one decoder is ready to read from wherever the stream is. */
static bool stop_sharing(decoder *d)
{
    onda_flac_decoders_free(d->decoders);
    d->decoders = NULL;
    d->run = NULL;
    return d->call.stream_decoder_flush(d->handle);
}

/* Holds a run from the several decoders, if they give one. If not, the one decoder takes over. It
 * goes through the last frame again, so as to notice a gap after it. */
static void share(onda_file *file)
{
    decoder *d = file->state;
    if (!d->decoders) {
        int64_t offset = frame_offset(d);
        d->share_from = ONDA_ENDLESS;
        if (!file->stream->seekable || d->facts.block_frames == 0 || d->damaged || offset < 0 ||
            file->data_bytes - offset < MIN_SHARED_BYTES ||
            onda_external_seek(file, offset, SEEK_SET) < 0) {
            return;
        }
        d->decoders = onda_flac_decoders_start(file, &d->call, &d->facts, d->next_sample);
    }
    d->run = d->decoders ? onda_flac_decoders_read(d->decoders, &d->last_offset) : NULL;
    if (!d->run && !stop_sharing(d)) {
        (void)onda_fail_memory(&file->failure);
    } else if (!d->run && onda_external_seek(file, d->last_offset, SEEK_SET) >= 0) {
        decode_frame(d);
    }
    d->held_end = d->run ? onda_flac_run_frames(&d->facts) : 0;
}

/* Decodes until frames are held or the stream ends. Bytes after the last frame are no damage. */
static onda_status decode(onda_file *file, int64_t position, onda_error *error)
{
    decoder *d = file->state;
    d->held_at = d->held_end = 0;
    if (d->decoders || (file->threads > 1 && position >= d->share_from && !d->ended)) {
        share(file);
    }
    if (d->run) {
        return ONDA_OK;
    }
    while (d->held_end == 0 && !d->ended) {
        decode_frame(d);
    }
    ONDA_TRY(onda_fail_as(error, &file->failure));
    if (d->held_end == 0 && position < d->promised) {
        onda_report_damage_after(file, "is cut off", position);
    } else if (d->damaged && d->held_end > 0) {
        onda_report_damage_after(file, "is damaged", position);
        d->damaged = false;
    }
    return ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    (void)wanted;
    if (d->held_at == d->held_end) {
        ONDA_TRY(decode(file, file->position, error));
    }
    *block = (onda_block){onda_flac_samples(file), d->run ? d->run : d->held, d->held_at,
                          d->held_end - d->held_at};
    d->held_at = d->held_end;
    return ONDA_OK;
}

/* Where libFLAC cannot find the frame, as in a file that is cut off, the reader reads up to it. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    int64_t length = file->info.signal.frames;
    frame = length > 0 && frame >= length ? length - 1 : frame;
    if (frame == file->position) {
        return ONDA_OK;
    }
    d->held_at = d->held_end = 0;
    bool found = (!d->decoders || stop_sharing(d)) && frame > 0 && !d->lacks_header &&
                 d->call.stream_decoder_seek_absolute(d->handle, (FLAC__uint64)frame);
    if (!found) {
        d->held_end = 0;
        if (!d->call.stream_decoder_reset(d->handle) && file->failure.status == ONDA_OK) {
            return onda_fail_memory(error);
        }
    }
    d->ended = d->damaged = false;
    file->position = found ? frame : 0;
    /* The offset of the frame that a seek finds is not known, so another must come first. */
    d->share_from = file->position + LEAD_FRAMES + d->facts.block_frames;
    return onda_fail_as(error, &file->failure);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    onda_flac_decoders_free(d->decoders);
    if (d->handle) {
        d->call.stream_decoder_delete(d->handle);
    }
    free(d->held);
}

#define ROUTINES .state_size = sizeof(decoder), .read = read_frames, .seek = seek, .stop = stop

const onda_format onda_flac_decoder = {.start_reading = start_bare, ROUTINES};
const onda_format onda_ogg_flac_decoder = {.start_reading = start_in_ogg, ROUTINES};
