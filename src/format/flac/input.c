#include "format/flac/input.h"

#include <stdlib.h>

/* Makes space for `more` bytes after the window. */
static bool reserve(onda_flac_input *input, size_t more)
{
    size_t needed = input->count + more + ONDA_FLAC_PADDING_BYTES;
    if (input->buffer && (size_t)(input->bytes - input->buffer) + needed <= input->capacity) {
        return true;
    }
    if (input->buffer) {
        input->bytes = memmove(input->buffer, input->bytes, input->count);
    }
    if (needed > input->capacity) {
        size_t capacity = onda_max(needed, input->capacity + input->capacity / 2);
        uint8_t *larger = realloc(input->buffer, capacity);
        if (!larger) {
            return false;
        }
        input->bytes = input->buffer = larger;
        input->capacity = capacity;
    }
    return true;
}

onda_status onda_flac_input_fill(onda_flac_input *input, size_t count, onda_error *error)
{
    while (input->count < count && input->stream->position < input->end) {
        /* The window grows only as bytes come, so a false size costs nothing. */
        size_t more = onda_max(onda_min(count - input->count, input->capacity), input->read_bytes);
        more = onda_min_left(more, input->end - input->stream->position);
        if (!reserve(input, more)) {
            return onda_fail_memory(error);
        }
        uint8_t *to = input->buffer + (input->bytes - input->buffer) + input->count;
        ONDA_TRY(onda_stream_read_some(input->stream, to, more, &input->last_read_bytes, error));
        memset(to + input->last_read_bytes, 0, ONDA_FLAC_PADDING_BYTES);
        input->count += input->last_read_bytes;
        if (input->last_read_bytes == 0) {
            break;
        }
    }
    return ONDA_OK;
}

onda_status onda_flac_input_seek(onda_flac_input *input, int64_t offset, onda_error *error)
{
    offset = offset < input->end ? offset : input->end;
    int64_t ahead = offset - onda_flac_input_offset(input);
    if (input->count > 0 && ahead >= 0 && ahead <= (int64_t)input->count) {
        onda_flac_input_take(input, (size_t)ahead);
        return ONDA_OK;
    }
    input->bytes = input->buffer;
    input->count = 0;
    return onda_stream_seek(input->stream, offset, error);
}

onda_status onda_flac_input_find_header(onda_flac_input *input, const onda_flac_signal *stream,
                                        size_t *at, size_t limit, onda_flac_header *header,
                                        onda_error *error)
{
    while (*at < limit) {
        ONDA_TRY(onda_flac_input_fill(input, *at + ONDA_FLAC_MAX_HEADER_BYTES, error));
        if (input->count < *at + 2) {
            break;
        }
        if (onda_flac_parse_header(input->bytes + *at, input->count - *at, stream, header)) {
            return ONDA_OK;
        }
        /* The window's last byte may begin a sync code, so the search resumes there. */
        size_t span = onda_min(input->count, limit + 1) - *at - 1;
        *at += 1 + onda_min(input->kernel->find_sync(input->bytes + *at + 1, span), span - 1);
    }
    *at = limit;
    return ONDA_OK;
}

void onda_flac_input_release(onda_flac_input *input)
{
    free(input->buffer);
    input->bytes = input->buffer = NULL;
    input->count = input->capacity = 0;
}
