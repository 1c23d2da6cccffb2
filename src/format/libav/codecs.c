#include "format/libav/codecs.h"

#include "base/text.h"

#include <string.h>

enum {
    CRC = ONDA_CODEC_HAS_CRC,
    MPEG_CRC = ONDA_CODEC_HAS_CRC | ONDA_CODEC_CRC_IS_ADVISORY,
    NO_LAYOUT = ONDA_CODEC_HAS_NO_LAYOUT,
    FIXED = ONDA_CODEC_IS_FIXED,
    /* The float samples that libavcodec filters from DSD hold more than 16 bits. */
    DSD_BITS = 24
};

/* A pre-roll covers the overlap of the transform. That of MP3 also covers the bit reservoir, and
 * that of Opus lets its predictors converge. */
static const onda_libav_codec codecs[] = {
    {"aac", ONDA_LENGTH_STEADY, 4096, ONDA_ENCODING(AAC, 0), FIXED},
    {"aac_latm", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, ONDA_ENCODING(AAC, 0), 0},
    {"ac3", ONDA_LENGTH_STEADY, 3072, {0}, CRC | FIXED | ONDA_CODEC_DITHERS},
    {"eac3", ONDA_LENGTH_STEADY, 3072, {0}, CRC | FIXED | ONDA_CODEC_DITHERS},
    {"mp2", ONDA_LENGTH_STEADY, 2304, ONDA_ENCODING(MPEG, 0), MPEG_CRC | FIXED},
    {"mp3", ONDA_LENGTH_STEADY, 32768, ONDA_ENCODING(MPEG, 0), MPEG_CRC | FIXED},
    {"opus", ONDA_LENGTH_OPUS, 19200, ONDA_ENCODING(OPUS, 0), 0},
    {"vorbis", ONDA_LENGTH_VORBIS, 8192, ONDA_ENCODING(VORBIS, 0), 0},
    {"alac", ONDA_LENGTH_STEADY, 0, ONDA_ENCODING(ALAC, 0), 0},
    {"flac", ONDA_LENGTH_STEADY, 0, ONDA_ENCODING(FLAC, 0), CRC},
    {"tta", ONDA_LENGTH_STEADY, 0, {0}, CRC | NO_LAYOUT},
    {"ape", ONDA_LENGTH_STEADY, 0, {0}, CRC},
    {"dts", ONDA_LENGTH_STEADY, ONDA_PREROLL_ALL, {0}, CRC},
    {"amr_nb", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, ONDA_ENCODING(AMR_NB, 0), 0},
    {"amr_wb", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, ONDA_ENCODING(AMR_WB, 0), 0},
    {"pcm_mulaw", ONDA_LENGTH_BY_SIZE, 0, ONDA_ENCODING(MU_LAW, 8), 0},
    {"pcm_alaw", ONDA_LENGTH_BY_SIZE, 0, ONDA_ENCODING(A_LAW, 8), 0},
    {"adpcm_g722", ONDA_LENGTH_BY_SIZE, ONDA_PREROLL_ALL, {0}, 0},
    {"dst", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, ONDA_ENCODING(OTHER_LOSSLESS, DSD_BITS), 0},
    {"tak", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, {0}, CRC},
    {"wavpack", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, {0}, CRC},
    {"mp4als", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, {0}, CRC},
    {"shorten", ONDA_LENGTH_BY_DECODING, ONDA_PREROLL_ALL, {0}, NO_LAYOUT},
};

onda_libav_codec onda_libav_codec_of(const onda_libav_library *lib, enum AVCodecID id)
{
    const char *name = lib->avcodec_get_name(id);
    for (size_t i = 0; i < ONDA_COUNT(codecs); i++) {
        if (strcmp(codecs[i].name, name) == 0) {
            return codecs[i];
        }
    }
    if (onda_starts_with(name, "dsd_")) {
        return (onda_libav_codec){name, ONDA_LENGTH_BY_SIZE, 1024,
                                  ONDA_ENCODING(OTHER_LOSSLESS, DSD_BITS), 0};
    }
    if (onda_starts_with(name, "pcm_") && lib->av_get_exact_bits_per_sample(id) > 0) {
        return (onda_libav_codec){.name = name, .length = ONDA_LENGTH_BY_SIZE};
    }
    return (onda_libav_codec){.name = name, .preroll_frames = ONDA_PREROLL_ALL};
}

/* The first byte gives the duration and the number of the packet's parts (RFC 6716, 3.1). */
int onda_libav_opus_frames(const AVPacket *packet)
{
    static const int silk_frames[] = {480, 960, 1920, 2880};
    const int max_frames = 5760;
    if (packet->size < 1) {
        return 0;
    }
    int mode = packet->data[0] >> 3;
    int code = packet->data[0] & 3;
    int each = mode < 12 ? silk_frames[mode & 3] : 120 << (mode < 16 ? 2 + (mode & 1) : mode & 3);
    int count = code == 0 ? 1 : 2;
    if (code == 3) {
        count = packet->size > 1 ? packet->data[1] & 63 : 0;
    }
    return each * count <= max_frames ? each * count : 0;
}
