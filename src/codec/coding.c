#include "codec/coding.h"

#include "base/size.h"
#include "codec/g711.h"

/* Names and nominal precisions are SoX's, since scripts read them and they decide an output's bits.
 */
static const struct coding_info {
    const char *name;
    bool is_lossy;
    int precision; /* 0 if the encoding's bits give it. */
    bool is_float;
    onda_coding unpacked; /* See onda_unpacked_coding. */
    bool sorts_tags;
    bool is_perceptual;
} codings[] = {
    [ONDA_CODING_DEFAULT] = {.name = "Unknown"},
    [ONDA_CODING_SIGNED] = {.name = "Signed Integer PCM"},
    [ONDA_CODING_UNSIGNED] = {.name = "Unsigned Integer PCM"},
    [ONDA_CODING_FLOAT] = {.name = "Floating Point PCM", .is_float = true},
    [ONDA_CODING_MU_LAW] = {.name = "u-law", .is_lossy = true, .precision = ONDA_MU_LAW_BITS},
    [ONDA_CODING_A_LAW] = {.name = "A-law", .is_lossy = true, .precision = ONDA_A_LAW_BITS},
    [ONDA_CODING_FLAC] = {.name = "FLAC", .unpacked = ONDA_CODING_SIGNED},
    [ONDA_CODING_IMA_ADPCM] = {.name = "IMA ADPCM", .is_lossy = true, .precision = 13},
    [ONDA_CODING_MS_ADPCM] = {.name = "MS ADPCM", .is_lossy = true, .precision = 14},
    [ONDA_CODING_OKI_ADPCM] = {.name = "OKI ADPCM", .is_lossy = true, .precision = 12},
    [ONDA_CODING_CREATIVE_ADPCM] = {.name = "CL ADPCM (from 8-bit)",
                                    .is_lossy = true,
                                    .precision = 8},
    [ONDA_CODING_XA_ADPCM] = {.name = "XA ADPCM", .is_lossy = true, .precision = 16},
    [ONDA_CODING_G721] = {.name = "G.721 ADPCM", .is_lossy = true, .precision = 12},
    [ONDA_CODING_G723] = {.name = "G.723 ADPCM", .is_lossy = true, .precision = 14},
    [ONDA_CODING_GSM] = {.name = "GSM", .is_lossy = true, .precision = 16},
    [ONDA_CODING_CVSD] = {.name = "CVSD", .is_lossy = true, .precision = 16},
    [ONDA_CODING_AMR_NB] = {.name = "AMR-NB", .is_lossy = true, .precision = 16},
    [ONDA_CODING_AMR_WB] = {.name = "AMR-WB", .is_lossy = true, .precision = 16},
    [ONDA_CODING_HCOM] = {.name = "HCOM"},
    [ONDA_CODING_DPCM] = {.name = "DPCM"},
    [ONDA_CODING_TEXT] = {.name = "Floating Point (text) PCM", .precision = 54, .is_float = true},
    [ONDA_CODING_AAC] = {.name = "AAC", .is_lossy = true, .precision = 16, .is_perceptual = true},
    [ONDA_CODING_ALAC] = {.name = "ALAC"},
    [ONDA_CODING_OTHER_LOSSLESS] = {.name = "Other Lossless"},
    [ONDA_CODING_OTHER_LOSSY] = {.name = "Other Lossy", .is_lossy = true, .precision = 16},
    [ONDA_CODING_MPEG] = {.name = "MPEG audio (layer I, II or III)",
                          .is_lossy = true,
                          .precision = 16,
                          .sorts_tags = true,
                          .is_perceptual = true},
    [ONDA_CODING_VORBIS] = {.name = "Vorbis",
                            .is_lossy = true,
                            .precision = 16,
                            .is_perceptual = true},
    [ONDA_CODING_OPUS] = {.name = "Opus", .is_lossy = true, .precision = 16, .is_perceptual = true},
    [ONDA_CODING_WAVPACK] = {.name = "WavPack", .unpacked = ONDA_CODING_SIGNED},
    [ONDA_CODING_WAVPACK_FLOAT] = {.name = "Floating Point WavPack",
                                   .precision = 25,
                                   .is_float = true,
                                   .unpacked = ONDA_CODING_FLOAT},
};

static const struct coding_info *info_of(onda_coding coding)
{
    return &codings[(size_t)coding < ONDA_COUNT(codings) ? coding : ONDA_CODING_DEFAULT];
}

const char *onda_coding_name(onda_coding coding)
{
    return info_of(coding)->name;
}

bool onda_encoding_is_bounded(const onda_encoding *encoding)
{
    /* A coding with no fixed sample size, such as MP3, decodes to floats. */
    return encoding->bits > 0 && !info_of(encoding->coding)->is_float;
}

double onda_coding_overshoot_db(onda_coding coding)
{
    return info_of(coding)->is_perceptual ? 1.5 : 0;
}

bool onda_is_lossy(onda_coding coding)
{
    return info_of(coding)->is_lossy;
}

onda_coding onda_unpacked_coding(onda_coding coding)
{
    return info_of(coding)->unpacked;
}

bool onda_coding_sorts_tags(onda_coding coding)
{
    return info_of(coding)->sorts_tags;
}

int onda_encoding_precision(const onda_encoding *encoding)
{
    if (encoding->coding == ONDA_CODING_FLOAT) {
        return encoding->bits == 32 ? 25 : 54; /* The significand and the sign. */
    }
    if (encoding->coding == ONDA_CODING_G723 && encoding->bits == 3) {
        return 8;
    }
    int nominal = info_of(encoding->coding)->precision;
    return nominal != 0 ? nominal : encoding->bits;
}
