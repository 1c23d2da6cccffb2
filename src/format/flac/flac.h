/* FLAC, native or in Ogg. Writing goes through libFLAC. Reading is Onda's own:
 *
 *     input -> gather -> codec/flac/batch -> parser -> decoder
 *
 * search.h measures a native file and seeks in it. In Ogg, ogg_codec.c makes the batches. */
#ifndef ONDA_FORMAT_FLAC_FLAC_H
#define ONDA_FORMAT_FLAC_FLAC_H

#include "format/support/external_codec.h"

extern const onda_encoding onda_flac_encodings[];

/* The members of onda_format that the two containers share. */
#define ONDA_FLAC_FORMAT                                                                           \
    .encodings = onda_flac_encodings, .compression = "a level from 0 to 8; by default 8",          \
    .packages = "libflac12 to write", .headers = "libflac-dev"

extern const onda_format onda_flac_decoder;
extern const onda_format onda_flac_encoder;
extern const onda_format onda_ogg_flac_encoder;

#endif
