#include "format/flac/flac.h"

/* The first block of metadata is of a known kind. */
static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "fLaC", 4) &&
           (start->left < 5 || (start->bytes[4] & 0x78) == 0);
}

const onda_encoding onda_flac_encodings[] = {
    ONDA_ENCODING(FLAC, 8), ONDA_ENCODING(FLAC, 16), ONDA_ENCODING(FLAC, 24), {0}};

const onda_format onda_flac_format = {
    .names = ONDA_LIST("flac", ),
    .description = "Free Lossless Audio Codec",
    .compresses = true,
    .probe = probe,
    .may_follow_junk = true,
    .may_lack_header = true,
    .has_tags = true,
    .uses_threads = true,
    .decoder = &onda_flac_decoder,
    .encoder = ONDA_IF_BUILT(FLAC, onda_flac_encoder),
    ONDA_FLAC_FORMAT,
};
