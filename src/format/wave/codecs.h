/* The codecs in a fmt chunk that work in blocks. */
#ifndef ONDA_FORMAT_WAVE_CODECS_H
#define ONDA_FORMAT_WAVE_CODECS_H

#include "format/support/block_codec.h"

/* The most of a fmt chunk that is of use: that of MS ADPCM with all its predictors. */
#define ONDA_WAVE_MAX_FORMAT_BYTES (22 + 4 * ONDA_MAX_PREDICTORS)

/* Given the chunk from its block size on: sets the coder and the file's encoding, if the tag is of
 * such a codec. */
void onda_wave_read_coder(onda_file *file, unsigned tag, onda_cursor in, onda_coder *coder);

onda_status onda_wave_choose_coder(onda_file *file, onda_coder *coder, onda_error *error);
void onda_wave_fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal);

/* Adds the contents of the chunk. */
void onda_wave_put_coder(onda_file *file, onda_builder *out);

#define ONDA_WAVE_CODECS .choose_coder = onda_wave_choose_coder, .fit_signal = onda_wave_fit_signal

#endif
