#include "format/flac/gather.h"

/* A pipe that gives this much at once is fed faster than real time. */
#define FAST_PIPE_BYTES ((size_t)32 * 1024)

/* Before headers had a flag for it, a stream of variable block sizes said so only in STREAMINFO. */
bool onda_flac_follows(const onda_flac_streaminfo *info, const onda_flac_header *last,
                       const onda_flac_header *next)
{
    uint64_t step = next->number - last->number;
    bool may_count_samples = last->is_variable || info->min_block_size != info->max_block_size;
    return last->is_variable == next->is_variable &&
           ((step == 1 && !last->is_variable) || (step == last->block_size && may_count_samples));
}

/* Sets next->start to 0 if no frame of the same signal follows. Unless it `may_wait`, it looks only
 * at the bytes that have arrived. */
static onda_status find_next(onda_flac_input *input, const onda_flac_streaminfo *info,
                             const onda_flac_frame *last, bool may_wait, onda_flac_frame *next,
                             onda_error *error)
{
    size_t limit = last->start + onda_flac_verbatim_bytes(&last->header) + 1;
    if (!may_wait) {
        limit = onda_min(limit, input->count - onda_min(input->count, ONDA_FLAC_MAX_HEADER_BYTES));
    }
    for (size_t at = last->start + last->header.bytes;; at++) {
        ONDA_TRY(
            onda_flac_input_find_header(input, &info->signal, &at, limit, &next->header, error));
        if (at == limit || (onda_flac_follows(info, &last->header, &next->header) &&
                            onda_flac_same_signal(&last->header.signal, &next->header.signal))) {
            next->start = at == limit ? 0 : at;
            return ONDA_OK;
        }
    }
}

onda_status onda_flac_gather(onda_flac_input *input, const onda_flac_streaminfo *info,
                             onda_flac_batch_limits limits, onda_flac_batch *batch, size_t *next,
                             onda_error *error)
{
    *next = batch->count = 0;
    onda_flac_frame frame = {0};
    ONDA_TRY(onda_flac_input_fill(input, ONDA_FLAC_MAX_HEADER_BYTES, error));
    if (!onda_flac_parse_header(input->bytes, input->count, &info->signal, &frame.header)) {
        return ONDA_OK;
    }
    size_t max_decoded_bytes = 0;
    do {
        max_decoded_bytes = onda_max(max_decoded_bytes, onda_flac_decoded_bytes(&frame.header));
        if (batch->count > 0 && (batch->count + 1) * max_decoded_bytes > limits.decoded_bytes) {
            break;
        }
        /* The frames of a live stream are not held back to fill the batch. */
        bool may_wait = batch->count == 0 || input->stream->seekable ||
                        input->last_read_bytes >= FAST_PIPE_BYTES;
        batch->frames[batch->count] = frame;
        ONDA_TRY(find_next(input, info, &batch->frames[batch->count], may_wait, &frame, error));
        if (frame.start == 0 && !may_wait) {
            break;
        }
        batch->count++;
        *next = frame.start;
    } while (frame.start > 0 && batch->count < limits.frames);
    return ONDA_OK;
}
