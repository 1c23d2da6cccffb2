#include "format/flac/search.h"

#include "codec/flac/crc.h"

enum {
    READ_BYTES = 4096,
    MAX_INTERPOLATIONS = 6 /* Then the search bisects, in case the bit rate is very uneven. */
};

/* Where a frame begins. The sample is negative if none was found. */
typedef struct point {
    int64_t offset;
    int64_t sample;
} point;

int64_t onda_flac_first_sample(const onda_flac_extent *extent, const onda_flac_header *header)
{
    return (int64_t)header->number * (header->is_variable ? 1 : extent->first.block_size);
}

static size_t max_frame_bytes(const onda_flac_extent *extent)
{
    onda_flac_header largest = extent->first;
    largest.bytes = ONDA_FLAC_MAX_HEADER_BYTES;
    largest.block_size = largest.is_variable ? UINT16_MAX : largest.block_size;
    return onda_flac_verbatim_bytes(&largest);
}

/* As onda_flac_input_find_header, but only for a header that matches the first. */
static onda_status find_match(onda_flac_input *input, const onda_flac_extent *extent, size_t *at,
                              size_t limit, onda_flac_header *header, onda_error *error)
{
    const onda_flac_header *first = &extent->first;
    for (;; ++*at) {
        ONDA_TRY(onda_flac_input_find_header(input, &first->signal, at, limit, header, error));
        if (*at == limit || (onda_flac_same_signal(&header->signal, &first->signal) &&
                             header->is_variable == first->is_variable &&
                             (first->is_variable || header->block_size <= first->block_size))) {
            return ONDA_OK;
        }
    }
}

/* Finds the first frame from an offset on. */
static onda_status probe(onda_flac_input *input, const onda_flac_extent *extent, int64_t offset,
                         point *found, onda_error *error)
{
    size_t at = 0;
    size_t limit = max_frame_bytes(extent);
    onda_flac_header header = {0};
    input->read_bytes = READ_BYTES;
    ONDA_TRY(onda_flac_input_seek(input, offset, error));
    ONDA_TRY(find_match(input, extent, &at, limit, &header, error));
    *found =
        (point){offset + (int64_t)at, at < limit ? onda_flac_first_sample(extent, &header) : -1};
    return ONDA_OK;
}

/* Whether one stream can have both frames, going by their order and by its sizes of frames. */
static bool can_precede(const onda_flac_streaminfo *info, const onda_flac_extent *extent, point a,
                        point b)
{
    int64_t bytes = b.offset - a.offset;
    int64_t frames = (b.sample - a.sample) / extent->first.block_size;
    if (b.sample <= a.sample) {
        return b.sample == a.sample && bytes == 0;
    }
    return extent->first.is_variable || info->max_frame_bytes == 0 ||
           (bytes >= frames * (int64_t)info->min_frame_bytes &&
            bytes <= frames * (int64_t)info->max_frame_bytes);
}

/* Files of equal length that were joined end as the first alone would, but the numbers go back in
 * between. The probes are at 1/2, 1/4, 1/8... of the way from either end, so that the fall shows
 * whether the join is near the start, the middle or the end. Sets *last to the last frame found, or
 * to none if the frames are not in order. */
static onda_status check_order(onda_flac_input *input, const onda_flac_streaminfo *info,
                               const onda_flac_extent *extent, int64_t tail, point *last,
                               onda_error *error)
{
    int64_t size = input->end - extent->start;
    int64_t min_distance = 2 * (int64_t)onda_flac_verbatim_bytes(&extent->first);
    int depth = 1;
    while (depth < 12 && size >> (depth + 1) >= min_distance) {
        depth++;
    }
    *last = (point){extent->start, 0};
    for (int i = 1 - depth; i < depth && last->sample >= 0; i++) {
        int64_t offset =
            i <= 0 ? extent->start + (size >> (1 - i)) : input->end - (size >> (1 + i));
        if (offset > last->offset && offset < tail) {
            point found;
            ONDA_TRY(probe(input, extent, offset, &found, error));
            *last = can_precede(info, extent, *last, found) ? found : (point){0, -1};
        }
    }
    return ONDA_OK;
}

/* Goes through the frames from `tail` on. Sets *samples if an intact one ends the file. */
static onda_status check_tail(onda_flac_input *input, const onda_flac_streaminfo *info,
                              const onda_flac_extent *extent, int64_t tail, point last,
                              int64_t *samples, onda_error *error)
{
    size_t size = (size_t)(input->end - tail);
    ONDA_TRY(onda_flac_input_seek(input, tail, error));
    ONDA_TRY(onda_flac_input_fill(input, size, error));
    uint32_t block_size = 0;
    for (size_t at = 0; at < size; at++) {
        onda_flac_header header = {0};
        ONDA_TRY(find_match(input, extent, &at, size, &header, error));
        point found = {tail + (int64_t)at, onda_flac_first_sample(extent, &header)};
        if (at < size && found.offset >= last.offset) {
            if (!can_precede(info, extent, last, found)) {
                return ONDA_OK;
            }
            last = found;
            block_size = header.block_size;
        }
    }
    size_t start = (size_t)(last.offset - tail);
    if (block_size > 0 && onda_flac_crc16_holds(input->bytes + start, input->count - start)) {
        *samples = last.sample + block_size;
    }
    return ONDA_OK;
}

onda_status onda_flac_measure(onda_flac_input *input, const onda_flac_streaminfo *info,
                              onda_flac_extent *extent, onda_error *error)
{
    extent->samples = ONDA_UNKNOWN_LENGTH;
    size_t tail_bytes = max_frame_bytes(extent);
    tail_bytes = info->max_frame_bytes ? onda_min(info->max_frame_bytes, tail_bytes) : tail_bytes;
    int64_t tail = input->end - (int64_t)onda_min_left(tail_bytes, input->end - extent->start);
    point last = {0, -1};
    int64_t samples = ONDA_UNKNOWN_LENGTH;
    if (extent->first.number == 0) {
        ONDA_TRY(check_order(input, info, extent, tail, &last, error));
    }
    if (last.sample >= 0) {
        ONDA_TRY(check_tail(input, info, extent, tail, last, &samples, error));
    }
    /* With no stated length to confirm it, the meaning of the numbers must be beyond doubt. */
    bool is_sure = info->samples > 0
                       ? samples == (int64_t)info->samples
                       : extent->first.is_variable || info->min_block_size == info->max_block_size;
    extent->samples = is_sure ? samples : ONDA_UNKNOWN_LENGTH;
    return ONDA_OK;
}

onda_status onda_flac_search(onda_flac_input *input, const onda_flac_extent *extent, int64_t sample,
                             int64_t *offset, onda_error *error)
{
    int64_t block_size = extent->first.block_size;
    point low = {extent->start, 0};
    point high = {input->end, extent->samples};
    for (int i = 0; sample - low.sample >= 2 * block_size && high.offset - low.offset > 1; i++) {
        double fraction = i < MAX_INTERPOLATIONS ? (double)(sample - block_size - low.sample) /
                                                       (double)(high.sample - low.sample)
                                                 : 0.5;
        int64_t guess =
            low.offset + 1 + (int64_t)(fraction * (double)(high.offset - low.offset - 2));
        point found;
        ONDA_TRY(probe(input, extent, guess, &found, error));
        if (found.sample > low.sample && found.sample <= sample) {
            low = found;
        } else {
            high = (point){guess, found.sample > sample ? found.sample : high.sample};
        }
    }
    *offset = low.offset;
    return ONDA_OK;
}
