#include "format/flac/flac.h"

/* The first block of metadata is of a known kind. */
static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "fLaC", 4) &&
           (start->left < 5 || (start->bytes[4] & 0x78) == 0);
}

onda_status onda_flac_load(const onda_file *file, const char *const *symbols, void *functions,
                           onda_error *error)
{
    onda_module module = {"libflac12",
                          ONDA_LIST("libFLAC.so.12", "libFLAC.so.14", "libFLAC.so.8", ), symbols};
    return onda_module_load(&module, functions, file->info.name, error);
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
    .decoder = ONDA_IF_BUILT(FLAC, onda_flac_decoder),
    .encoder = ONDA_IF_BUILT(FLAC, onda_flac_encoder),
    ONDA_FLAC_STREAMINFO,
};
