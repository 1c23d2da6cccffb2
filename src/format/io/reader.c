/* Opens a file, and gives its audio as the decoder's blocks or in the caller's sample format. */
#include "format/io/reader.h"

#include "base/planes.h"
#include "format/core/collect.h"
#include "format/io/device.h"
#include "format/io/probe.h"
#include "format/plain/samples.h"
#include "format/support/audio_end.h"

#include <stdlib.h>

/* A read-ahead thread is worth starting for PCM audio of at least this many samples. */
#define MIN_READ_AHEAD_SAMPLES (1 << 24)

struct onda_reader {
    onda_file file;
    onda_block pending; /* Decoded frames that the caller has not received yet. */
    onda_block_copier copier;
    double **reordered; /* For a file whose channels are not in Onda's order. */
    void (*before_waiting)(void *user, int descriptor);
    void *waiting_user;
};

static onda_status fail_if_strict_and_damaged(const onda_file *file, onda_error *error)
{
    if (file->given.flags & ONDA_STRICT && file->damage.count > 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", file->damage.first);
    }
    return ONDA_OK;
}

static onda_status count_frames(onda_reader *reader, onda_error *error)
{
    onda_file *file = &reader->file;
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(onda_reader_seek(reader, ONDA_MAX_FRAMES, error));
    int64_t frames = onda_reader_tell(reader);
    ONDA_TRY(onda_reader_seek(reader, 0, error));
    file->info.signal.frames = frames;
    return ONDA_OK;
}

static onda_status start(onda_reader *reader, const char *path, const onda_reader_options *options,
                         onda_error *error)
{
    onda_file *file = &reader->file;
    onda_reader_options given;
    ONDA_TRY(onda_copy_options(&given, sizeof given, options, error));
    if (given.flags & ~(uint64_t)ONDA_STRICT) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "a flag is set that needs a later Onda than " ONDA_VERSION);
    }
    ONDA_TRY(onda_file_init(file, path, given.stream, given.log, error));
    file->given = given;
    ONDA_TRY(onda_probe_and_start(file, path, error));
    ONDA_TRY(onda_file_check_track(file, error));
    ONDA_TRY(onda_examine_end_of_file(file, error));
    ONDA_TRY(onda_store_finalize(file, error));
    onda_signal *signal = &file->info.signal;
    if (onda_layout_channels(signal->layout) != signal->channels) {
        signal->layout = 0;
        file->is_reordered = false;
    }
    if (file->must_count && onda_reader_can_seek(reader) && !given.ignore_length) {
        ONDA_TRY(count_frames(reader, error));
    }
    ONDA_TRY(fail_if_strict_and_damaged(file, error));
    /* A pending block may lie in the stream's buffer. */
    bool can_release = !file->format->has_no_stream && reader->pending.frames == 0;
    return can_release ? onda_stream_release_buffer(file->stream, error) : ONDA_OK;
}

static onda_status close_on_failure(onda_reader **reader, onda_status status)
{
    if (status != ONDA_OK) {
        onda_reader_close(*reader);
        *reader = NULL;
    }
    return status;
}

onda_status onda_reader_open(onda_reader **reader, const char *path,
                             const onda_reader_options *options, onda_error *error)
{
    *reader = calloc(1, sizeof **reader);
    return close_on_failure(reader, *reader ? start(*reader, path, options, error)
                                            : onda_fail_memory(error));
}

static onda_status start_samples(onda_file *file, onda_sample_format format, const void *audio,
                                 const onda_signal *signal, onda_error *error)
{
    ONDA_TRY(onda_file_init(file, "samples", NULL, (onda_log){0}, error));
    ONDA_TRY(onda_samples_start(file, format, audio, signal, error));
    return onda_store_finalize(file, error);
}

onda_status onda_reader_open_samples(onda_reader **reader, onda_sample_format format,
                                     const void *audio, const onda_signal *signal,
                                     onda_error *error)
{
    *reader = calloc(1, sizeof **reader);
    return close_on_failure(reader,
                            *reader ? start_samples(&(*reader)->file, format, audio, signal, error)
                                    : onda_fail_memory(error));
}

void onda_reader_close(onda_reader *reader)
{
    if (reader) {
        onda_file_release(&reader->file);
        onda_block_copier_release(&reader->copier);
        onda_free_aligned(reader->reordered);
        free(reader);
    }
}

const onda_file_info *onda_reader_info(const onda_reader *reader)
{
    return &reader->file.info;
}

const char *onda_reader_damage(const onda_reader *reader)
{
    return reader->file.damage.count > 0 ? reader->file.damage.first : NULL;
}

/* Refills `pending`, which stays empty only at the end. */
/* Whether the next frame of uncompressed audio has yet to be read from a pipe. */
static bool needs_pipe(const onda_file *file)
{
    const onda_stream *stream = file->stream;
    return stream && !stream->seekable && stream->descriptor >= 0 && !stream->at_end &&
           !file->block_stream && stream->end - stream->start < file->pcm.frame_bytes;
}

static onda_status decode(onda_reader *reader, size_t wanted, onda_error *error)
{
    onda_file *file = &reader->file;
    ONDA_TRY(fail_if_strict_and_damaged(file, error));
    reader->pending = (onda_block){0};
    if (reader->before_waiting && needs_pipe(file)) {
        reader->before_waiting(reader->waiting_user, file->stream->descriptor);
    }
    onda_status status = ONDA_OK;
    for (bool has_more = true; has_more;) {
        status = file->routines->read(file, wanted, &reader->pending, error);
        has_more = false;
        if (status == ONDA_OK && reader->pending.frames == 0) {
            status = onda_examine_end_of_pipe(file, &has_more, error);
        }
        has_more &= status == ONDA_OK;
    }
    file->position += (int64_t)reader->pending.frames;
    ONDA_TRY(status);
    status = fail_if_strict_and_damaged(file, error);
    if (status != ONDA_OK) {
        file->position -= (int64_t)reader->pending.frames;
        reader->pending.frames = 0;
    } else if (reader->pending.frames == 0 && file->stream) {
        /* Free the buffers at the end, since thousands of inputs may be open for concatenation. */
        onda_block_copier_release(&reader->copier);
        status = onda_stream_release_buffer(file->stream, error);
    }
    return status;
}

static onda_status reorder(onda_reader *reader, onda_block *block, onda_error *error)
{
    const onda_file *file = &reader->file;
    int channels = file->info.signal.channels;
    if (!reader->reordered) {
        reader->reordered = onda_planes_alloc_double(channels, onda_block_frames(channels));
    }
    if (!reader->reordered) {
        block->frames = 0;
        return onda_fail_memory(error);
    }
    void *planes[ONDA_WAVE_SPEAKERS];
    for (int c = 0; c < channels; c++) {
        planes[c] = reader->reordered[file->channel_map[c]];
    }
    onda_unpack(&file->packer, planes, 0, block->format, block->audio, block->offset,
                block->frames);
    *block = onda_block_of_planes(reader->reordered, 0, block->frames);
    return ONDA_OK;
}

onda_status onda_reader_next_block(onda_reader *reader, size_t max_frames, onda_block *block,
                                   onda_error *error)
{
    const onda_file *file = &reader->file;
    if (file->is_reordered) {
        max_frames = onda_min(max_frames, onda_block_frames(file->info.signal.channels));
    }
    bool needs_more = reader->pending.frames == 0 && max_frames > 0;
    onda_status status = needs_more ? decode(reader, max_frames, error) : ONDA_OK;
    *block = onda_block_take(&reader->pending, max_frames);
    if (file->is_reordered && block->frames > 0) {
        ONDA_TRY(reorder(reader, block, error));
    }
    return status;
}

onda_status onda_reader_read(onda_reader *reader, onda_sample_format format, void *audio,
                             size_t frames, size_t *got, onda_error *error)
{
    *got = 0;
    onda_status status = onda_check_sample_format(format, error);
    onda_block block = {.frames = 1};
    while (status == ONDA_OK && block.frames > 0 && *got < frames) {
        status = onda_reader_next_block(reader, frames - *got, &block, error);
        ONDA_TRY(onda_block_copy(&reader->copier, reader->file.info.signal.channels,
                                 (onda_buffer){format, audio, *got, frames - *got}, block, error));
        *got += block.frames;
    }
    return status;
}

bool onda_reader_can_seek(const onda_reader *reader)
{
    const onda_format *format = reader->file.format;
    return format->has_no_stream ? !format->is_device : reader->file.stream->seekable;
}

onda_status onda_reader_seek(onda_reader *reader, int64_t frame, onda_error *error)
{
    onda_file *file = &reader->file;
    if (frame < 0) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file, "there is no frame %lld",
                              (long long)frame);
    }
    frame = frame < ONDA_MAX_FRAMES ? frame : ONDA_MAX_FRAMES;
    bool is_behind = frame < onda_reader_tell(reader);
    bool is_pending = !is_behind && reader->pending.frames > 0 && frame <= file->position;
    if (onda_reader_can_seek(reader) && !is_pending) {
        reader->pending.frames = 0;
        ONDA_TRY(file->routines->seek(file, frame, error));
    } else if (is_behind) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "a pipe cannot go back to an earlier frame");
    }
    /* Decode and discard up to the frame: the format's seek may have stopped before it, and a pipe
     * has not moved at all. */
    for (size_t dropped = 1; dropped > 0 && onda_reader_tell(reader) < frame;) {
        size_t wanted = onda_min_left(SIZE_MAX / 2, frame - onda_reader_tell(reader));
        if (reader->pending.frames == 0) {
            ONDA_TRY(decode(reader, wanted, error));
        }
        dropped = onda_block_take(&reader->pending, wanted).frames;
    }
    return fail_if_strict_and_damaged(file, error);
}

int64_t onda_reader_tell(const onda_reader *reader)
{
    return reader->file.position - (int64_t)reader->pending.frames;
}

onda_reader_traits onda_reader_traits_of(const onda_reader *reader)
{
    const onda_file *file = &reader->file;
    return (onda_reader_traits){.has_encoding = !file->format->is_null,
                                .is_compressed = !onda_pcm_has(&file->info.encoding),
                                .is_bounded = onda_encoding_is_bounded(&file->info.encoding),
                                .is_recording = file->format->is_device,
                                .has_unread_trailer = file->has_unread_trailer,
                                .decodes_in_parallel =
                                    (file->format->uses_threads || file->routines->uses_threads) &&
                                    file->threads > 1};
}

void onda_reader_allow_threads(onda_reader *reader, size_t threads)
{
    onda_file *file = &reader->file;
    const onda_signal *signal = &file->info.signal;
    file->threads = threads;
    if (file->stream) {
        file->stream->may_use_thread = threads > 1 && file->routines->may_read_ahead &&
                                       !file->block_stream && onda_is_count(signal->frames) &&
                                       signal->frames >= MIN_READ_AHEAD_SAMPLES / signal->channels;
    }
}

onda_status onda_reader_end_read_ahead(onda_reader *reader, onda_error *error)
{
    return reader->file.stream ? onda_stream_end_thread(reader->file.stream, error) : ONDA_OK;
}

void onda_reader_limit_latency(onda_reader *reader, size_t max_block_bytes)
{
    if (reader->file.format->is_device) {
        onda_limit_recording_block(&reader->file, max_block_bytes);
    }
}

void onda_reader_before_waiting(onda_reader *reader, void (*callback)(void *user, int descriptor),
                                void *user)
{
    reader->before_waiting = callback;
    reader->waiting_user = user;
}

int onda_reader_descriptor(const onda_reader *reader)
{
    return reader->file.stream ? reader->file.stream->descriptor : -1;
}
