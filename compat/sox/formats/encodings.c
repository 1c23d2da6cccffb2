#include "formats/encodings.h"

#include <math.h>
#include <string.h>

/* The columns are: libsox's constant; its name and description, which scripts parse; Onda's coding;
 * how lossy it is; and, for an encoding with only one size, its bits and precision. */
/* clang-format off */
#define EACH_ENCODING(f) \
    f(UNKNOWN,    "n/a",           "Unknown or not applicable",       DEFAULT,        none,   0, 0) \
    f(SIGN2,      "Signed PCM",    "Signed Integer PCM",              SIGNED,         none,   0, 0) \
    f(UNSIGNED,   "Unsigned PCM",  "Unsigned Integer PCM",            UNSIGNED,       none,   0, 0) \
    f(FLOAT,      "F.P. PCM",      "Floating Point PCM",              FLOAT,          none,   0, 0) \
    f(FLOAT_TEXT, "F.P. PCM",      "Floating Point (text) PCM",       TEXT,           none,   0, 54) \
    f(FLAC,       "FLAC",          "FLAC",                            FLAC,           none,   0, 0) \
    f(HCOM,       "HCOM",          "HCOM",                            HCOM,           none,   8, 8) \
    f(WAVPACK,    "WavPack",       "WavPack",                         WAVPACK,        none,   0, 0) \
    f(WAVPACKF,   "F.P. WavPack",  "Floating Point WavPack",          WAVPACK_FLOAT,  none,   0, 0) \
    f(ULAW,       "u-law",         "u-law",                           MU_LAW,         lossy1, 8, 14) \
    f(ALAW,       "A-law",         "A-law",                           A_LAW,          lossy1, 8, 13) \
    f(G721,       "G.721 ADPCM",   "G.721 ADPCM",                     G721,           lossy1, 4, 12) \
    f(G723,       "G.723 ADPCM",   "G.723 ADPCM",                     G723,           lossy1, 5, 14) \
    f(CL_ADPCM,   "CL ADPCM (8)",  "CL ADPCM (from 8-bit)",           CREATIVE_ADPCM, lossy1, 0, 0) \
    f(CL_ADPCM16, "CL ADPCM (16)", "CL ADPCM (from 16-bit)",          CREATIVE_ADPCM, lossy1, 4, 13) \
    f(MS_ADPCM,   "MS ADPCM",      "MS ADPCM",                        MS_ADPCM,       lossy1, 4, 14) \
    f(IMA_ADPCM,  "IMA ADPCM",     "IMA ADPCM",                       IMA_ADPCM,      lossy1, 4, 13) \
    f(OKI_ADPCM,  "OKI ADPCM",     "OKI ADPCM",                       OKI_ADPCM,      lossy1, 4, 12) \
    f(DPCM,       "DPCM",          "DPCM",                            DPCM,           lossy1, 0, 0) \
    f(DWVW,       "DWVW",          "DWVW",                            OTHER_LOSSLESS, none,   0, 0) \
    f(DWVWN,      "DWVWN",         "DWVWN",                           OTHER_LOSSLESS, none,   0, 16) \
    f(GSM,        "GSM",           "GSM",                             GSM,            lossy2, 0, 16) \
    f(MP3,        "MPEG audio",    "MPEG audio (layer I, II or III)", MPEG,           lossy2, 0, 0) \
    f(VORBIS,     "Vorbis",        "Vorbis",                          VORBIS,         lossy2, 0, 16) \
    f(AMR_WB,     "AMR-WB",        "AMR-WB",                          AMR_WB,         lossy2, 0, 16) \
    f(AMR_NB,     "AMR-NB",        "AMR-NB",                          AMR_NB,         lossy2, 0, 16) \
    f(CVSD,       "CVSD",          "CVSD",                            CVSD,           lossy2, 1, 16) \
    f(LPC10,      "LPC10",         "LPC10",                           OTHER_LOSSY,    lossy2, 0, 16) \
    f(OPUS,       "Opus",          "Opus",                            OPUS,           lossy2, 0, 16)
/* clang-format on */

#define NAMES(encoding, name, description, coding, loss, bits, precision)                          \
    [SOX_ENCODING_##encoding] = {sox_encodings_##loss, name, description},
static const sox_encodings_info_t names[] = {EACH_ENCODING(NAMES)};

#define PROPERTIES(encoding, name, description, coding, loss, bits, precision)                     \
    [SOX_ENCODING_##encoding] = {ONDA_CODING_##coding, bits, precision},
static const struct {
    onda_coding coding;
    unsigned bits;
    unsigned precision;
} properties[] = {EACH_ENCODING(PROPERTIES)};

const sox_encodings_info_t *sox_get_encodings_info(void)
{
    return names;
}

void sox_init_encodinginfo(sox_encodinginfo_t *encoding)
{
    encoding->compression = HUGE_VAL;
    encoding->reverse_bytes = encoding->reverse_nibbles = encoding->reverse_bits =
        sox_option_default;
    encoding->opposite_endian = sox_false;
}

unsigned sox_precision(sox_encoding_t encoding, unsigned bits_per_sample)
{
    unsigned bits = bits_per_sample;
    switch (encoding) {
    case SOX_ENCODING_SIGN2:
        return bits <= 32 ? bits : 0;
    case SOX_ENCODING_UNSIGNED:
    case SOX_ENCODING_FLAC:
    case SOX_ENCODING_WAVPACK:
        return bits <= 32 && bits % 8 == 0 ? bits : 0;
    case SOX_ENCODING_FLOAT:
    case SOX_ENCODING_WAVPACKF:
        return bits == 32 ? 25 : (bits == 64 ? 54 : 0);
    case SOX_ENCODING_DPCM:
    case SOX_ENCODING_DWVW:
        return bits;
    case SOX_ENCODING_CL_ADPCM:
        return bits != 0 ? 8 : 0;
    default:
        if (encoding == SOX_ENCODING_G723 && bits == 3) {
            return 8;
        }
        return encoding < SOX_ENCODINGS && bits == properties[encoding].bits
                   ? properties[encoding].precision
                   : 0;
    }
}

onda_encoding encoding_to_onda(const sox_encodinginfo_t *given, unsigned type_flags)
{
    onda_encoding native = {
        .coding = properties[given->encoding < SOX_ENCODINGS ? given->encoding : 0].coding,
        .bits = (int)min_size(given->bits_per_sample, INT_MAX),
        .flags = (given->reverse_bits == sox_option_yes ? ONDA_REVERSED_BITS : 0) |
                 (given->reverse_nibbles == sox_option_yes ? ONDA_REVERSED_NIBBLES : 0)};
    bool is_big = MACHINE_IS_BIG != (given->reverse_bytes == sox_option_yes);
    bool type_is_big = type_flags & SOX_FILE_ENDIAN ? type_flags & SOX_FILE_ENDBIG : MACHINE_IS_BIG;
    if (given->opposite_endian) {
        native.byte_order = ONDA_ORDER_OPPOSITE;
    } else if (given->reverse_bytes != sox_option_default && is_big != type_is_big) {
        native.byte_order = is_big ? ONDA_ORDER_BIG : ONDA_ORDER_LITTLE;
    }
    return native;
}

void encoding_from_onda(sox_encodinginfo_t *made, const onda_encoding *native, const char *type)
{
    made->encoding = SOX_ENCODING_UNKNOWN;
    made->bits_per_sample = (unsigned)native->bits;
    while (made->encoding < SOX_ENCODINGS && properties[made->encoding].coding != native->coding) {
        made->encoding++;
    }
    bool is_lossless =
        native->coding == ONDA_CODING_ALAC || native->coding == ONDA_CODING_OTHER_LOSSLESS;
    bool is_other = native->coding == ONDA_CODING_OTHER_LOSSY && strcmp(type, "lpc10") != 0;
    if (made->encoding == SOX_ENCODINGS || is_lossless || is_other) {
        made->encoding = SOX_ENCODING_SIGN2;
        made->bits_per_sample = is_lossless && native->bits != 0 ? (unsigned)native->bits : 16;
    }
    made->reverse_bytes =
        native->byte_order == (MACHINE_IS_BIG ? ONDA_ORDER_LITTLE : ONDA_ORDER_BIG);
    made->reverse_bits = (native->flags & ONDA_REVERSED_BITS) != 0;
    made->reverse_nibbles = (native->flags & ONDA_REVERSED_NIBBLES) != 0;
    made->opposite_endian = sox_false;
}
