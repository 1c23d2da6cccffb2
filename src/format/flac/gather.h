/* Finds the frames for a batch without decoding them. A frame does not state its size, so the next
 * one is taken to begin at the first header that has the expected number. That is only a guess,
 * which decoding confirms when the frame before it ends just there. */
#ifndef ONDA_FORMAT_FLAC_GATHER_H
#define ONDA_FORMAT_FLAC_GATHER_H

#include "codec/flac/batch.h"
#include "format/flac/input.h"

typedef struct onda_flac_batch_limits {
    size_t frames;
    size_t decoded_bytes; /* The first frame may exceed this. */
} onda_flac_batch_limits;

/* Whether `next` has the number that comes after `last`. */
bool onda_flac_follows(const onda_flac_streaminfo *info, const onda_flac_header *last,
                       const onda_flac_header *next);

/* Fills the batch with frames from the start of the window, which it extends to hold them. There
 * are none if no header is there. Sets *next to where the frame after them seems to begin, or to 0
 * if it found none. */
onda_status onda_flac_gather(onda_flac_input *input, const onda_flac_streaminfo *info,
                             onda_flac_batch_limits limits, onda_flac_batch *batch, size_t *next,
                             onda_error *error);

#endif
