/* Decodes several FLAC frames at once, one in each lane of a vector. */
#ifndef ONDA_CODEC_FLAC_FLAC_KERNEL_H
#define ONDA_CODEC_FLAC_FLAC_KERNEL_H

#include "codec/flac/header.h"
#include "codec/flac/subframe.h"
#include "dsp/own_kernel.h"

/* The kernel writes this many samples at a time, so a plane has space for a multiple of it. */
#define ONDA_FLAC_TILE 32

typedef struct onda_flac_frame {
    onda_flac_header header;
    size_t start;        /* Where it is among the coded bytes. */
    onda_flac_bits bits; /* From its first subframe, and then from the end of its last one. */
    bool is_malformed;
} onda_flac_frame;

/* Where the samples go, aligned to the top of their words. */
typedef struct onda_flac_output {
    uint8_t *samples;
    size_t frame_stride; /* In bytes, as is the next. */
    size_t plane_stride;
    bool is_packed; /* The words have 16 bits and are interleaved; otherwise 32, and planar. */
} onda_flac_output;

typedef struct onda_flac_kernel {
    size_t lanes;
    bool beats_scalar;
    /* Decodes up to `lanes` frames that have the same bytes, channels and bits. No channel may be
     * coded in more than 31 bits. For stereo the output must have space for `lanes` frames in any
     * case. */
    void (*decode)(onda_flac_frame *frames, size_t count, const onda_flac_output *output);
    /* The offset of the first sync code, or `count`. It reads no further. */
    size_t (*find_sync)(const uint8_t *bytes, size_t count);
} onda_flac_kernel;

ONDA_DECLARE_KERNEL(flac)

#endif
