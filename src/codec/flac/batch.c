#include "codec/flac/batch.h"

#include "base/planes.h"
#include "base/size.h"
#include "codec/flac/crc.h"
#include "codec/flac/scalar.h"

#include <stdlib.h>

enum {
    CRC_BYTES = 2,
    MAX_KERNEL_BYTES = 4 << 20 /* Of the output for all its lanes. */
};

/* The strides are odd numbers of cache lines, or all lanes would compete for one set of the cache.
 */
static onda_flac_output layout_of(const onda_flac_signal *signal, size_t block_size)
{
    onda_flac_output output = {.is_packed = signal->bits <= 16 && signal->channels <= 2};
    size_t sample_bytes = output.is_packed ? sizeof(int16_t) * signal->channels : sizeof(int32_t);
    output.plane_stride = onda_round_up(block_size, ONDA_FLAC_TILE) * sample_bytes | ONDA_ALIGNMENT;
    output.frame_stride =
        output.plane_stride * (output.is_packed ? 1 : signal->channels) | ONDA_ALIGNMENT;
    return output;
}

size_t onda_flac_decoded_bytes(const onda_flac_header *header)
{
    return layout_of(&header->signal, header->block_size).frame_stride;
}

static bool reserve_output(onda_flac_batch *batch, onda_flac_output layout, size_t frames)
{
    size_t bytes = frames * layout.frame_stride;
    if (bytes > batch->capacity) {
        onda_free_aligned(batch->output.samples);
        batch->output.samples = onda_os_alloc_aligned(bytes);
        batch->capacity = batch->output.samples ? bytes : 0;
    }
    layout.samples = batch->output.samples;
    batch->output = layout;
    return layout.samples != NULL;
}

static bool reserve_scratch(onda_flac_batch *batch, size_t samples)
{
    if (samples > batch->scratch_samples) {
        free(batch->scratch);
        batch->scratch = calloc(samples, sizeof *batch->scratch);
        batch->scratch_samples = batch->scratch ? samples : 0;
    }
    return batch->scratch != NULL;
}

size_t onda_flac_batch_end(const onda_flac_batch *batch, size_t index)
{
    return (batch->frames[index].bits.at + 7) / 8 + CRC_BYTES;
}

static onda_flac_outcome check(const onda_flac_batch *batch, size_t index)
{
    const onda_flac_frame *frame = &batch->frames[index];
    size_t end = onda_flac_batch_end(batch, index);
    if (end > frame->bits.end / 8) {
        return ONDA_FLAC_UNFINISHED;
    }
    return !frame->is_malformed &&
                   onda_flac_crc16_holds(frame->bits.bytes + frame->start, end - frame->start)
               ? ONDA_FLAC_INTACT
               : ONDA_FLAC_DAMAGED;
}

bool onda_flac_batch_decode(onda_flac_batch *batch, const onda_flac_kernel *kernel,
                            const uint8_t *bytes, size_t count)
{
    const onda_flac_signal *signal = &batch->frames->header.signal;
    size_t max_size = 0;
    for (size_t i = 0; i < batch->count; i++) {
        onda_flac_frame *frame = &batch->frames[i];
        frame->bits = (onda_flac_bits){bytes, (uint32_t)(frame->start + frame->header.bytes) * 8,
                                       (uint32_t)count * 8};
        frame->is_malformed = false;
        max_size = onda_max(max_size, frame->header.block_size);
    }
    onda_flac_output output = layout_of(signal, max_size);
    bool is_stereo = signal->channels == 2;
    bool uses_kernel = kernel && kernel->beats_scalar && signal->bits + is_stereo < 32 &&
                       kernel->lanes * output.frame_stride <= MAX_KERNEL_BYTES;
    size_t step = uses_kernel ? kernel->lanes : 1;
    if (!reserve_output(batch, output, onda_round_up(batch->count, is_stereo ? step : 1)) ||
        (!uses_kernel && !reserve_scratch(batch, 2 * max_size))) {
        return false;
    }
    for (size_t first = 0; first < batch->count; first += step) {
        size_t frames = onda_min(step, batch->count - first);
        output.samples = batch->output.samples + first * output.frame_stride;
        if (uses_kernel) {
            kernel->decode(batch->frames + first, frames, &output);
        } else {
            onda_flac_decode_scalar(batch->frames + first, batch->scratch, &output);
        }
        for (size_t i = first; i < first + frames; i++) {
            batch->outcomes[i] = check(batch, i);
        }
    }
    return true;
}

onda_block onda_flac_batch_block(onda_flac_batch *batch, size_t index)
{
    const onda_flac_header *header = &batch->frames[index].header;
    uint8_t *samples = batch->output.samples + index * batch->output.frame_stride;
    if (batch->output.is_packed) {
        return (onda_block){ONDA_INTEGER(header->signal.bits, 2), samples, 0, header->block_size};
    }
    for (size_t c = 0; c < header->signal.channels; c++) {
        batch->planes[c] = samples + c * batch->output.plane_stride;
    }
    return (onda_block){ONDA_INTEGER(header->signal.bits, 4) | ONDA_PLANAR, batch->planes, 0,
                        header->block_size};
}

void onda_flac_batch_release(onda_flac_batch *batch)
{
    onda_free_aligned(batch->output.samples);
    free(batch->scratch);
    *batch = (onda_flac_batch){0};
}
