/* The block codecs of WAV, and their fields in the fmt chunk. */
#ifndef ONDA_FORMAT_WAVE_CODECS_H
#define ONDA_FORMAT_WAVE_CODECS_H

#include "format/support/block_codec.h"

/* The longest useful fmt chunk, which is that of MS ADPCM with every predictor. */
#define ONDA_WAVE_MAX_FORMAT_BYTES (22 + 4 * ONDA_MAX_PREDICTORS)

/* If `tag` names a block codec, fills in the coder and the file's encoding. `in` holds the fmt
 * chunk from its block size field onwards. */
void onda_wave_read_coder(onda_file *file, unsigned tag, onda_cursor in, onda_coder *coder);

onda_status onda_wave_choose_coder(onda_file *file, onda_coder *coder, onda_error *error);
void onda_wave_fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal);

/* Appends the contents of the fmt chunk. */
void onda_wave_put_coder(onda_file *file, onda_builder *out);

#define ONDA_WAVE_CODECS .choose_coder = onda_wave_choose_coder, .fit_signal = onda_wave_fit_signal

#endif
