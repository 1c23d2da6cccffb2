#include "codec/coding.h"

#include "base/size.h"
#include "codec/g711.h"

/* Names and nominal precisions are SoX's, since scripts read them and they decide an output's bits.
 */
static const struct facts {
    const char *name;
    bool is_lossy;
    int precision; /* 0 if the encoding's bits give it. */
    bool is_float;
} codings[] = {
    [ONDA_CODING_DEFAULT] = {"Unknown", false, 0, false},
    [ONDA_CODING_SIGNED] = {"Signed Integer PCM", false, 0, false},
    [ONDA_CODING_UNSIGNED] = {"Unsigned Integer PCM", false, 0, false},
    [ONDA_CODING_FLOAT] = {"Floating Point PCM", false, 0, true},
    [ONDA_CODING_MU_LAW] = {"u-law", true, ONDA_MU_LAW_BITS, false},
    [ONDA_CODING_A_LAW] = {"A-law", true, ONDA_A_LAW_BITS, false},
    [ONDA_CODING_FLAC] = {"FLAC", false, 0, false},
    [ONDA_CODING_IMA_ADPCM] = {"IMA ADPCM", true, 13, false},
    [ONDA_CODING_MS_ADPCM] = {"MS ADPCM", true, 14, false},
    [ONDA_CODING_OKI_ADPCM] = {"OKI ADPCM", true, 12, false},
    [ONDA_CODING_CREATIVE_ADPCM] = {"CL ADPCM (from 8-bit)", true, 8, false},
    [ONDA_CODING_XA_ADPCM] = {"XA ADPCM", true, 16, false},
    [ONDA_CODING_G721] = {"G.721 ADPCM", true, 12, false},
    [ONDA_CODING_G723] = {"G.723 ADPCM", true, 14, false},
    [ONDA_CODING_GSM] = {"GSM", true, 16, false},
    [ONDA_CODING_CVSD] = {"CVSD", true, 16, false},
    [ONDA_CODING_AMR_NB] = {"AMR-NB", true, 16, false},
    [ONDA_CODING_AMR_WB] = {"AMR-WB", true, 16, false},
    [ONDA_CODING_HCOM] = {"HCOM", false, 0, false},
    [ONDA_CODING_DPCM] = {"DPCM", false, 0, false},
    [ONDA_CODING_TEXT] = {"Floating Point (text) PCM", false, 54, true},
    [ONDA_CODING_AAC] = {"AAC", true, 16, false},
    [ONDA_CODING_ALAC] = {"ALAC", false, 0, false},
    [ONDA_CODING_OTHER_LOSSLESS] = {"Other Lossless", false, 0, false},
    [ONDA_CODING_OTHER_LOSSY] = {"Other Lossy", true, 16, false},
    [ONDA_CODING_MPEG] = {"MPEG audio (layer I, II or III)", true, 16, false},
    [ONDA_CODING_VORBIS] = {"Vorbis", true, 16, false},
    [ONDA_CODING_OPUS] = {"Opus", true, 16, false},
    [ONDA_CODING_WAVPACK] = {"WavPack", false, 0, false},
    [ONDA_CODING_WAVPACK_FLOAT] = {"Floating Point WavPack", false, 25, true},
};

static const struct facts *facts_of(onda_coding coding)
{
    return &codings[(size_t)coding < ONDA_COUNT(codings) ? coding : ONDA_CODING_DEFAULT];
}

const char *onda_coding_name(onda_coding coding)
{
    return facts_of(coding)->name;
}

bool onda_encoding_is_bounded(const onda_encoding *encoding)
{
    /* A coding with no size of sample, such as MP3, decodes to floats. */
    return encoding->bits > 0 && !facts_of(encoding->coding)->is_float;
}

bool onda_is_lossy(onda_coding coding)
{
    return facts_of(coding)->is_lossy;
}

int onda_encoding_precision(const onda_encoding *encoding)
{
    if (encoding->coding == ONDA_CODING_FLOAT) {
        return encoding->bits == 32 ? 25 : 54; /* The significand and the sign. */
    }
    if (encoding->coding == ONDA_CODING_G723 && encoding->bits == 3) {
        return 8;
    }
    int nominal = facts_of(encoding->coding)->precision;
    return nominal != 0 ? nominal : encoding->bits;
}
