#include "format/libav/flac_digest.h"

#include <string.h>

onda_status onda_flac_digest_start(onda_flac_digest *digest, const onda_libav_library *lib,
                                   const AVCodecParameters *codec, onda_error *error)
{
    static const uint8_t unset[sizeof digest->stated];
    const size_t file_header_bytes = 8;
    const size_t size_limits_bytes = 10;
    onda_cursor info = {codec->extradata, (size_t)codec->extradata_size, .big_endian = true};
    onda_take(&info, size_limits_bytes + onda_has_magic(&info, 0, "fLaC", 4) * file_header_bytes);
    uint64_t fields = onda_get(&info, 8); /* The rate, channels, bits and frames. */
    const uint8_t *stated = onda_get_bytes(&info, sizeof digest->stated);
    if (!stated || memcmp(stated, unset, sizeof unset) == 0) {
        return ONDA_OK;
    }
    memcpy(digest->stated, stated, sizeof digest->stated);
    digest->bits = (int)(fields >> 36 & 31) + 1;
    digest->frames_left = (int64_t)(fields & ((UINT64_C(1) << 36) - 1));
    digest->md5 = lib->av_md5_alloc();
    if (!digest->md5) {
        return onda_fail_memory(error);
    }
    lib->av_md5_init(digest->md5);
    return ONDA_OK;
}

/* The decoder gives interleaved samples in the high bits of 16 or 32. The MD5 is of little-endian
 * samples in the low bits of as few bytes as hold them. */
void onda_flac_digest_add(onda_flac_digest *digest, const onda_libav_library *lib,
                          const AVFrame *frame)
{
    int channels = ONDA_LIBAV_AT(lib, AVFrame, frame, ch_layout).nb_channels;
    size_t count = (size_t)frame->nb_samples * (size_t)channels;
    const void *samples = frame->data[0];
    uint8_t bytes[4096];
    for (size_t i = 0, size = 0; i < count; i++) {
        int32_t sample = frame->format == AV_SAMPLE_FMT_S32 ? ((const int32_t *)samples)[i]
                                                            : ((const int16_t *)samples)[i] * 65536;
        sample >>= 32 - digest->bits;
        for (int shift = 0; shift < digest->bits; shift += 8) {
            bytes[size++] = (uint8_t)(sample >> shift);
        }
        if (size + sizeof sample > sizeof bytes || i + 1 == count) {
            lib->av_md5_update(digest->md5, bytes, size);
            size = 0;
        }
    }
    digest->frames_left -= frame->nb_samples;
}

bool onda_flac_digest_fails(onda_flac_digest *digest, const onda_libav_library *lib)
{
    uint8_t actual[sizeof digest->stated];
    lib->av_md5_final(digest->md5, actual);
    return digest->frames_left == 0 && memcmp(actual, digest->stated, sizeof actual) != 0;
}
