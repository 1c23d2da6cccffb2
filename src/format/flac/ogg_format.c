/* The type of FLAC in Ogg. The Ogg reader decodes it through ogg_codec.c. */
#include "format/flac/flac.h"
#include "format/ogg/ogg.h"

static bool probe(const onda_cursor *start)
{
    return onda_ogg_holds(start, &onda_oga_format);
}

const onda_format onda_oga_format = {
    .names = ONDA_LIST("oga", ),
    .description = "FLAC in Ogg",
    .probe = probe,
    .encoder = ONDA_IF_BUILT(FLAC, onda_ogg_flac_encoder),
    ONDA_FLAC_FORMAT,
    ONDA_OGG_FORMAT,
};
