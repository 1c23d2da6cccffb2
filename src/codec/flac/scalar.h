/* Decodes one FLAC frame in plain C. It takes the frames that the kernel cannot, and is the
 * reference for the kernel in tests. */
#ifndef ONDA_CODEC_FLAC_SCALAR_H
#define ONDA_CODEC_FLAC_SCALAR_H

#include "codec/flac/flac_kernel.h"

/* `scratch` has space for twice the block size. */
void onda_flac_decode_scalar(onda_flac_frame *frame, int64_t *scratch,
                             const onda_flac_output *output);

#endif
