/* Lets a call use one buffer as both input and output. A resampler writes in bursts that can
 * overtake the input that it has yet to read, so such input is copied first. */
#ifndef ONDA_CONVERT_IN_PLACE_H
#define ONDA_CONVERT_IN_PLACE_H

#include <onda/converter.h>

/* Whether the input's frames share memory with the output's. If both are planar, only the planes
 * of the same channel are compared. */
bool onda_audio_overlaps(const onda_converter_end *in_end, const void *in, size_t in_frames,
                         const onda_converter_end *out_end, const void *out, size_t out_frames);

/* Memory that grows as needed. Zero it to begin, and free `memory` at the end. */
typedef struct onda_input_copy {
    void *memory;
    size_t bytes;
} onda_input_copy;

/* Returns a copy of the audio, which lasts until the next call, or NULL if out of memory. */
const void *onda_input_copy_make(onda_input_copy *copy, const onda_converter_end *end,
                                 const void *audio, size_t frames);

#endif
