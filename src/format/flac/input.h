/* A window onto a FLAC file's bytes. Unlike the stream's own buffer, it grows to hold a whole batch
 * of frames, and has the padding that the decoder needs. */
#ifndef ONDA_FORMAT_FLAC_INPUT_H
#define ONDA_FORMAT_FLAC_INPUT_H

#include "codec/flac/flac_kernel.h"
#include "format/core/file.h"

typedef struct onda_flac_input {
    onda_stream *stream;
    const onda_flac_kernel *kernel;
    int64_t end;       /* The offset at which the audio ends, or ONDA_ENDLESS for a pipe. */
    size_t read_bytes; /* How much to ask the stream for, at least. */
    size_t last_read_bytes;

    const uint8_t *bytes; /* The window: `count` bytes at the current offset. */
    size_t count;
    uint8_t *buffer;
    size_t capacity;
} onda_flac_input;

static inline int64_t onda_flac_input_offset(const onda_flac_input *input)
{
    return input->stream->position - (int64_t)input->count;
}

static inline void onda_flac_input_take(onda_flac_input *input, size_t count)
{
    input->bytes += count;
    input->count -= count;
}

/* Extends the window to `count` bytes or more. It has fewer only at the end. */
onda_status onda_flac_input_fill(onda_flac_input *input, size_t count, onda_error *error);

/* A pipe can only go forward. An offset beyond the end stands for the end. */
onda_status onda_flac_input_seek(onda_flac_input *input, int64_t offset, onda_error *error);

/* Finds the first valid frame header from *at to before `limit` in the window, which it extends as
 * needed. Sets *at to where that is, or to `limit` if there is none. */
onda_status onda_flac_input_find_header(onda_flac_input *input, const onda_flac_signal *stream,
                                        size_t *at, size_t limit, onda_flac_header *header,
                                        onda_error *error);

/* Frees the window and what is in it. Seek before using it again. */
void onda_flac_input_release(onda_flac_input *input);

#endif
