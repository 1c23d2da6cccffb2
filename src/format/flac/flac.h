/* FLAC, bare or in Ogg, through libFLAC. */
#ifndef ONDA_FORMAT_FLAC_FLAC_H
#define ONDA_FORMAT_FLAC_FLAC_H

#include "format/support/external_codec.h"

#define ONDA_FLAC_MAX_CHANNELS 8

/* To list the functions of libFLAC that are used, as members and as names. */
#define ONDA_FLAC_MEMBER(name) __typeof__(FLAC__##name) *name;
#define ONDA_FLAC_SYMBOL(name) "FLAC__" #name,

extern const onda_encoding onda_flac_encodings[];

/* What its two containers have in common. */
#define ONDA_FLAC_STREAMINFO                                                                       \
    .encodings = onda_flac_encodings, .compression = "a level from 0 to 8; by default 8",          \
    .packages = "libflac12", .headers = "libflac-dev"

onda_status onda_flac_load(const onda_file *file, const char *const *symbols, void *functions,
                           onda_error *error);

/* libFLAC's samples. */
static inline onda_sample_format onda_flac_samples(const onda_file *file)
{
    return ONDA_INTEGER(file->info.encoding.bits, 4) | ONDA_LOW_ALIGNED | ONDA_PLANAR;
}

extern const onda_format onda_flac_decoder;
extern const onda_format onda_flac_encoder;
/* The decoder reads one link, whose length, if it is known, is in the info already. */
extern const onda_format onda_ogg_flac_decoder;
extern const onda_format onda_ogg_flac_encoder;

#endif
