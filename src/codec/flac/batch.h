/* Decodes a batch of FLAC frames, from their bytes to samples. */
#ifndef ONDA_CODEC_FLAC_BATCH_H
#define ONDA_CODEC_FLAC_BATCH_H

#include "codec/flac/flac_kernel.h"
#include "convert/block.h"

#define ONDA_FLAC_MAX_BATCH_FRAMES 64

typedef enum onda_flac_outcome {
    ONDA_FLAC_INTACT,
    ONDA_FLAC_DAMAGED,
    ONDA_FLAC_UNFINISHED /* It runs beyond the bytes that were given. */
} onda_flac_outcome;

/* Zero it to begin. The caller sets `count`, and the header and start of each frame. The frames
 * must have the same channels and bits. */
typedef struct onda_flac_batch {
    size_t count;
    onda_flac_frame frames[ONDA_FLAC_MAX_BATCH_FRAMES];
    onda_flac_outcome outcomes[ONDA_FLAC_MAX_BATCH_FRAMES];

    onda_flac_output output;
    size_t capacity;
    int64_t *scratch; /* For the scalar decoder. */
    size_t scratch_samples;
    void *planes[ONDA_FLAC_MAX_CHANNELS];
} onda_flac_batch;

/* The bytes of memory that the samples of such a frame take. */
size_t onda_flac_decoded_bytes(const onda_flac_header *header);

/* Decodes each frame, and checks its CRC. There are fewer than 2^27 bytes, with
 * ONDA_FLAC_PADDING_BYTES after them. Without a kernel it uses the scalar decoder, which gives the
 * same results. Returns false if there is no memory. */
bool onda_flac_batch_decode(onda_flac_batch *batch, const onda_flac_kernel *kernel,
                            const uint8_t *bytes, size_t count);

/* For an intact frame: the offset of the byte after it, and its samples. The block lasts until the
 * next call for a block. */
size_t onda_flac_batch_end(const onda_flac_batch *batch, size_t index);
onda_block onda_flac_batch_block(onda_flac_batch *batch, size_t index);

void onda_flac_batch_release(onda_flac_batch *batch);

#endif
