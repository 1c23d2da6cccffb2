/* MPEG audio files. Onda decodes Layer III itself, and Layers I and II through mpg123. It writes
 * Layer III through LAME, and Layer II through TwoLAME. */
#ifndef ONDA_FORMAT_MPEG_MPEG_H
#define ONDA_FORMAT_MPEG_MPEG_H

#include "codec/mp3/header.h"
#include "format/support/external_codec.h"

extern const onda_format onda_mp3_format;

/* Reads any layer. It hands Layers I and II over to onda_mpg123_decoder. */
extern const onda_format onda_mpeg_decoder;
/* Its stream must be at the first frame, which is also `data_start`. */
extern const onda_format onda_mpg123_decoder;
extern const onda_format onda_mp3_encoder;
extern const onda_format onda_mp2_encoder;

#endif
