/* Finds a file's format, and reads it in the caller's sample format. */
#include "base/planes.h"
#include "format/plan.h"

#include <stdlib.h>

/* Taggers put ID3v2 in front of anything. Its size is in four bytes of seven bits. */
static onda_status skip_id3(onda_stream *stream, onda_cursor *start, onda_error *error)
{
    ONDA_TRY(onda_stream_peek(stream, ONDA_PROBE_BYTES, start, error));
    while (onda_has_magic(start, 0, "ID3", 3) && start->left >= 10) {
        const uint8_t *header = start->bytes;
        int64_t size = header[6] << 21 | header[7] << 14 | header[8] << 7 | header[9];
        int64_t footer = header[5] & 0x10 ? 10 : 0;
        ONDA_TRY(onda_stream_seek(stream, stream->position + 10 + size + footer, error));
        ONDA_TRY(onda_stream_peek(stream, ONDA_PROBE_BYTES, start, error));
    }
    return ONDA_OK;
}

static onda_status open_stream(onda_file *file, const char *path, onda_error *error)
{
    if (!file->stream) {
        if (!path) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT, "a reader needs a path or a stream");
        }
        ONDA_TRY(onda_stream_open_path(&file->stream, path, error));
        file->owns_stream = true;
    }
    file->stream->stop = file->given.stop;
    if (file->stream->writing) { /* A buffer that has been filled is read from its start. */
        ONDA_TRY(onda_stream_seek(file->stream, 0, error));
        file->stream->writing = false;
    }
    return onda_stream_size(file->stream, &file->info.bytes, error);
}

static onda_status find_format(onda_file *file, const char *path, onda_error *error)
{
    const char *type = NULL;
    const char *asked = file->given.type;
    const onda_format *named = onda_format_named(asked ? asked : onda_extension_of(path), &type);
    if (asked && !named) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "there is no file type '%.40s'",
                              asked);
    }
    if (!named || !named->has_no_stream) {
        ONDA_TRY(open_stream(file, path, error));
    }
    if (named && !named->probe && (asked || named->has_no_stream)) {
        return onda_file_set_format(file, named, type, error);
    }
    onda_cursor start = {0};
    ONDA_TRY(named && !named->probe
                 ? onda_stream_peek(file->stream, ONDA_PROBE_BYTES, &start, error)
                 : skip_id3(file->stream, &start, error));
    const onda_format *probed = onda_format_probed(&start);
    if (probed && (!asked || probed->start_reading == named->start_reading)) {
        return onda_file_set_format(file, probed, probed->names[0], error);
    }
    if (named && !named->probe) {
        return onda_file_set_format(file, named, type, error);
    }
    if (start.left == 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "the file is empty");
    }
    if (named) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it does not begin as a %s file does",
                              type);
    }
    return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                          "neither its header nor its extension is of a known type");
}

static onda_status start(onda_file *file, const char *path, const onda_reader_options *options,
                         onda_error *error)
{
    onda_reader_options given;
    ONDA_TRY(onda_copy_options(&given, sizeof given, options, error));
    ONDA_TRY(onda_file_init(file, path, given.stream, given.log, error));
    file->given = given;
    ONDA_TRY(find_format(file, path, error));
    ONDA_TRY(file->format->start_reading(file, error));
    onda_signal *signal = &file->info.signal;
    if (onda_layout_channels(signal->layout) != signal->channels) {
        signal->layout = 0;
    }
    return file->format->has_no_stream ? ONDA_OK : onda_stream_rest(file->stream, error);
}

onda_status onda_reader_open(onda_reader **reader, const char *path,
                             const onda_reader_options *options, onda_error *error)
{
    *reader = calloc(1, sizeof **reader);
    onda_status status =
        *reader ? start(&(*reader)->file, path, options, error) : onda_fail_memory(error);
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
    *got = 0;
    onda_status status = file->format->read(file, planes, frames, got, error);
    file->position += (int64_t)*got;
    /* Thousands of inputs may be open to be joined, and only the one being read needs a buffer. */
    bool at_end = status == ONDA_OK && *got < frames;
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
    return reader->file.format->has_no_stream || reader->file.stream->seekable;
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
        ONDA_TRY(file->format->seek(file, frame, error));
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
