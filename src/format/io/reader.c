/* Opens a file, and reads it in the caller's sample format. */
#include "format/io/reader.h"
#include "base/planes.h"
#include "format/core/collect.h"
#include "format/io/probe.h"

#include <stdlib.h>

static onda_status count_frames(onda_reader *reader, onda_error *error)
{
    onda_file *file = &reader->file;
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(onda_reader_seek(reader, ONDA_MAX_FRAMES, error));
    int64_t frames = file->position;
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
    ONDA_TRY(onda_file_init(file, path, given.stream, given.log, error));
    file->given = given;
    ONDA_TRY(onda_probe_and_start(file, path, error));
    ONDA_TRY(onda_store_finalize(file, error));
    onda_signal *signal = &file->info.signal;
    if (onda_layout_channels(signal->layout) != signal->channels) {
        signal->layout = 0;
        file->is_reordered = false;
    }
    if (file->must_count && onda_reader_can_seek(reader) && !given.ignore_length) {
        ONDA_TRY(count_frames(reader, error));
    }
    return file->format->has_no_stream ? ONDA_OK : onda_stream_rest(file->stream, error);
}

onda_status onda_reader_open(onda_reader **reader, const char *path,
                             const onda_reader_options *options, onda_error *error)
{
    *reader = calloc(1, sizeof **reader);
    onda_status status = *reader ? start(*reader, path, options, error) : onda_fail_memory(error);
    if (status != ONDA_OK) {
        onda_reader_close(*reader);
        *reader = NULL;
    }
    return status;
}

void onda_reader_close(onda_reader *reader)
{
    if (reader) {
        onda_file_release(&reader->file);
        free(reader);
    }
}

const onda_file_info *onda_reader_info(const onda_reader *reader)
{
    return &reader->file.info;
}

static onda_status read_planes(onda_file *file, double *const *planes, size_t frames, size_t *got,
                               onda_error *error)
{
    double *ordered[ONDA_WAVE_SPEAKERS];
    for (int i = 0; file->is_reordered && i < file->info.signal.channels; i++) {
        ordered[i] = planes[file->places[i]];
    }
    *got = 0;
    onda_status status =
        file->routines->read(file, file->is_reordered ? ordered : planes, frames, got, error);
    file->position += (int64_t)*got;
    /* Thousands of inputs may be open to be joined, and only the one being read needs a buffer. */
    bool at_end = status == ONDA_OK && *got < frames && file->stream;
    return at_end ? onda_stream_rest(file->stream, error) : status;
}

onda_status onda_reader_read(onda_reader *reader, onda_sample_format format, void *audio,
                             size_t frames, size_t *got, onda_error *error)
{
    onda_file *file = &reader->file;
    *got = 0;
    ONDA_TRY(onda_file_expect(file, format, error));
    if (format == (ONDA_F64 | ONDA_PLANAR)) {
        return read_planes(file, audio, frames, got, error);
    }
    onda_status status = ONDA_OK;
    for (size_t count = 1; status == ONDA_OK && count > 0 && *got < frames; *got += count) {
        size_t wanted = onda_min(frames - *got, onda_block_frames(file->info.signal.channels));
        status = read_planes(file, file->block, wanted, &count, error);
        onda_pack(&file->packer, format, audio, *got, (const void *const *)file->block, 0, count);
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
    if (onda_reader_can_seek(reader)) {
        ONDA_TRY(file->routines->seek(file, frame, error));
    } else if (frame < file->position) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s", "a pipe cannot go back");
    }
    for (size_t got = 1; got > 0 && file->position < frame;) {
        ONDA_TRY(onda_file_expect(file, ONDA_F64, error));
        size_t block = onda_block_frames(file->info.signal.channels);
        ONDA_TRY(read_planes(file, file->block, onda_min_left(block, frame - file->position), &got,
                             error));
    }
    return ONDA_OK;
}

int64_t onda_reader_tell(const onda_reader *reader)
{
    return reader->file.position;
}
