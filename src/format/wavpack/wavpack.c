#include "format/wavpack/wavpack.h"

/* The version is from 0x402 to 0x410. */
static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "wvpk", 4) && onda_has_magic(start, 9, "\4", 1);
}

onda_status onda_wavpack_load(const onda_file *file, const char *const *symbols, void *functions,
                              onda_error *error)
{
    onda_module module = {"libwavpack1", ONDA_LIST("libwavpack.so.1", ), symbols};
    return onda_module_load(&module, functions, file->info.name, error);
}

onda_sample_format onda_wavpack_samples(const onda_file *file)
{
    const onda_encoding *encoding = &file->info.encoding;
    return encoding->coding == ONDA_CODING_WAVPACK_FLOAT
               ? ONDA_F32
               : ONDA_INTEGER(encoding->bits, 4) | ONDA_LOW_ALIGNED;
}

static const onda_encoding encodings[] = {ONDA_ENCODING(WAVPACK, 8),
                                          ONDA_ENCODING(WAVPACK, 16),
                                          ONDA_ENCODING(WAVPACK, 24),
                                          ONDA_ENCODING(WAVPACK, 32),
                                          {ONDA_CODING_WAVPACK_FLOAT, 32, 0, ONDA_ONLY_IF_ASKED},
                                          {0}};

const onda_format onda_wavpack_format = {
    .names = ONDA_LIST("wv", ),
    .description = "WavPack",
    .packages = "libwavpack1",
    .headers = "libwavpack-dev",
    .encodings = encodings,
    .probe = probe,
    .may_follow_junk = true,
    .has_tags = true,
    .decoder = ONDA_IF_BUILT(WAVPACK, onda_wavpack_decoder),
    .encoder = ONDA_IF_BUILT(WAVPACK, onda_wavpack_encoder),
};
