/* WavPack, through libwavpack. Its tags are APE's, which Onda reads and writes itself. */
#ifndef ONDA_FORMAT_WAVPACK_WAVPACK_H
#define ONDA_FORMAT_WAVPACK_WAVPACK_H

#include "format/support/external_codec.h"

#define ONDA_WAVPACK_FULL_SCALE_EXPONENT 127 /* The biased exponent of the float 1.0. */

extern const onda_format onda_wavpack_decoder;
extern const onda_format onda_wavpack_encoder;

onda_status onda_wavpack_load(const onda_file *file, const onda_symbol *symbols, void *functions,
                              onda_error *error);

/* libwavpack cannot write or read empty audio, so these do, as one block with no samples. The
 * reader fills in the info, and returns true if the file is such an empty one. */
void onda_wavpack_put_empty(onda_builder *out, const onda_file *file);
bool onda_wavpack_read_empty(onda_file *file, onda_cursor in);

/* These translate between layouts and channel masks. FFmpeg cannot read a file whose mask has fewer
 * bits than there are channels, so channels with no layout get bits that stand for no speaker. */
uint32_t onda_wavpack_mask_of(const onda_signal *signal);
onda_layout onda_wavpack_layout_of(uint32_t mask);

/* Returns the sample format that libwavpack uses for this file. */
onda_sample_format onda_wavpack_samples(const onda_file *file);

#endif
