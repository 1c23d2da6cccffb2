#include "codec/flac/scalar.h"

/* Predicts the samples from `first` to before `end`, as if with `order` coefficients. A sample
 * wraps to its number of bits, as in the kernel. Those of a valid frame never need to. */
static inline __attribute__((always_inline)) void predict_range(const onda_flac_subframe *subframe,
                                                                int64_t *samples, size_t first,
                                                                size_t end, size_t order)
{
    int64_t coefficients[ONDA_FLAC_MAX_ORDER];
    for (size_t j = 0; j < order; j++) {
        coefficients[j] = j < subframe->order ? subframe->coefficients[j] : 0;
    }
    uint32_t shift = subframe->shift;
    uint32_t bits = subframe->bits;
    int64_t newest = first > 0 ? samples[first - 1] : 0; /* Reloading it would take longer. */
    for (size_t i = first; i < end; i++) {
        int64_t sum = 0;
#pragma GCC unroll 12
        for (size_t j = order; j > 0; j--) {
            sum += coefficients[j - 1] * (j == 1 ? newest : samples[i - j]);
        }
        newest = samples[i] + (sum >> shift);
        /* As a branch, this adds nothing to the wait for the next sample. */
        if (__builtin_expect((newest + (INT64_C(1) << (bits - 1))) >> bits != 0, false)) {
            newest = onda_flac_wrap((uint64_t)newest, bits);
        }
        samples[i] = newest;
    }
}

/* The usual orders are rounded up to one that has an unrolled loop. */
static void predict(const onda_flac_subframe *subframe, int64_t *samples, size_t count)
{
    size_t order = subframe->order;
    size_t unrolled_from = order > 12 || count < 12 ? count : 12;
    predict_range(subframe, samples, order, unrolled_from, order);
    if (order <= 4) {
        predict_range(subframe, samples, unrolled_from, count, 4);
    } else if (order <= 8) {
        predict_range(subframe, samples, unrolled_from, count, 8);
    } else {
        predict_range(subframe, samples, unrolled_from, count, 12);
    }
}

static bool decode_subframe(onda_flac_frame *frame, uint32_t channel, int64_t *samples)
{
    uint32_t count = frame->header.block_size;
    onda_flac_subframe subframe;
    if (!onda_flac_read_subframe_header(
            &frame->bits, count, onda_flac_channel_bits(&frame->header, channel), &subframe)) {
        return false;
    }
    memcpy(samples, subframe.warm_up, subframe.order * sizeof *samples);
    onda_flac_read_residuals(&frame->bits, &subframe, samples + subframe.order,
                             count - subframe.order);
    predict(&subframe, samples, count);
    for (size_t i = 0; subframe.wasted_bits > 0 && i < count; i++) {
        samples[i] *= INT64_C(1) << subframe.wasted_bits;
    }
    return true;
}

static void undo_stereo(onda_flac_stereo stereo, int64_t *first, int64_t *second, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int64_t side = stereo == ONDA_FLAC_SIDE_RIGHT ? first[i] : second[i];
        if (stereo != ONDA_FLAC_SIDE_RIGHT) {
            second[i] = first[i] - (stereo == ONDA_FLAC_MID_SIDE ? side >> 1 : side);
        }
        first[i] = second[i] + side;
    }
}

static void put_channel(const onda_flac_header *header, uint32_t channel, const int64_t *samples,
                        const onda_flac_output *output)
{
    size_t count = header->block_size;
    size_t channels = header->signal.channels;
    uint32_t bits = header->signal.bits;
    if (output->is_packed) {
        uint16_t *to = (uint16_t *)output->samples + channel;
        for (size_t i = 0; i < count; i++) {
            to[i * channels] = (uint16_t)((uint32_t)samples[i] << (16 - bits));
        }
    } else {
        uint32_t *to = (uint32_t *)(output->samples + channel * output->plane_stride);
        for (size_t i = 0; i < count; i++) {
            to[i] = (uint32_t)samples[i] << (32 - bits);
        }
    }
}

void onda_flac_decode_scalar(onda_flac_frame *frame, int64_t *scratch,
                             const onda_flac_output *output)
{
    const onda_flac_header *header = &frame->header;
    int64_t *second = scratch + header->block_size;
    if (header->stereo == ONDA_FLAC_INDEPENDENT) {
        for (uint32_t c = 0; c < header->signal.channels && !frame->is_malformed; c++) {
            frame->is_malformed = !decode_subframe(frame, c, scratch);
            put_channel(header, c, scratch, output);
        }
    } else if (decode_subframe(frame, 0, scratch) && decode_subframe(frame, 1, second)) {
        undo_stereo(header->stereo, scratch, second, header->block_size);
        put_channel(header, 0, scratch, output);
        put_channel(header, 1, second, output);
    } else {
        frame->is_malformed = true;
    }
}
