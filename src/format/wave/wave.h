/* What WAV and Wave64 share: the chunk that describes the samples, and the walk over the chunks. */
#ifndef ONDA_FORMAT_WAVE_WAVE_H
#define ONDA_FORMAT_WAVE_WAVE_H

#include "format/support/chunk.h"
#include "format/wave/codecs.h"

/* Implements `start_reading`. `chunk` locates the first chunk, as onda_chunk_next expects.
 * `total_bytes` is the size that the outermost chunk states, counting its own header. */
onda_status onda_wave_start(onda_file *file, onda_chunk_kind kind, onda_chunk chunk,
                            uint64_t total_bytes, onda_error *error);

typedef enum onda_wave_style {
    ONDA_WAVE_USUAL,
    ONDA_WAVE_PLAIN,     /* Never the extensible form, which old programs do not know. */
    ONDA_WAVE_AMBISONIC, /* The channels are B-format. */
} onda_wave_style;

/* Appends the fmt chunk, and a fact chunk if the encoding requires one. */
void onda_wave_put_format(onda_file *file, onda_builder *out, onda_chunk_kind kind,
                          onda_wave_style style, uint64_t frames);

extern const onda_encoding onda_wave_encodings[];

#endif
