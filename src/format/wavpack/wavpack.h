/* WavPack, through libwavpack. Its tags are APE's, which Onda reads and writes itself. */
#ifndef ONDA_FORMAT_WAVPACK_WAVPACK_H
#define ONDA_FORMAT_WAVPACK_WAVPACK_H

#include "format/library.h"

extern const onda_format onda_wavpack_decoder;
extern const onda_format onda_wavpack_encoder;

onda_status onda_wavpack_load(const onda_file *file, const char *const *symbols, void *functions,
                              onda_error *error);

/* libwavpack's samples. */
onda_sample_format onda_wavpack_samples(const onda_file *file);

#endif
