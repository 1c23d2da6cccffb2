/* The rare containers that libsndfile does well, and the type that forces its use. */
#ifndef ONDA_FORMAT_SNDFILE_FORMATS_H
#define ONDA_FORMAT_SNDFILE_FORMATS_H

#include "format/support/external_codec.h"

extern const onda_format onda_sndfile_decoder;
extern const onda_format onda_sndfile_encoder;

#endif
