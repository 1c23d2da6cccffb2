/* Decodes packets of MPEG audio Layer III to planar floats. */
#ifndef ONDA_CODEC_MP3_DECODER_H
#define ONDA_CODEC_MP3_DECODER_H

#include "codec/mp3/packet.h"
#include "codec/mp3/spectrum.h"
#include "codec/mp3/synthesis.h"

/* A granule's samples depend on so many granules before it. A decoder that is reset and given those
 * makes the same samples, bit for bit, as one that has decoded the whole stream. */
#define ONDA_MP3_PREROLL_GRANULES 2

typedef struct onda_mp3_decoder {
    const onda_mp3_spectrum_kernel *spectrum;
    const onda_mp3_synthesis_kernel *synthesis;
    onda_mp3_band_set bands;
    int channels; /* Of the last packet. */
    onda_mp3_filter_state filters[2];
    onda_mp3_scratch scratch;
} onda_mp3_decoder;

/* Prepares for a stream at one sample rate, which silence precedes. */
void onda_mp3_reset(onda_mp3_decoder *decoder, const onda_kernels *kernels, int rate_index);

/* Decodes packets whose codes are in `buffer`, and sets the fault of any that proves damaged.
 * ONDA_MP3_SPARE_BYTES must be readable after the codes. Both planes need space for the packets'
 * frames and ONDA_MP3_SPARE_LINES more. Packets with other than `channels` are mixed to that. */
void onda_mp3_decode(onda_mp3_decoder *decoder, onda_mp3_packet *packets, size_t count,
                     const uint8_t *buffer, int channels, float *const planes[2]);

#endif
