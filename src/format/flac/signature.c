#include "format/flac/signature.h"

#include "base/bytes.h"

#include <string.h>

bool onda_flac_has_signature(const onda_flac_streaminfo *info)
{
    static const uint8_t none[ONDA_MD5_BYTES] = {0};
    return memcmp(info->md5, none, sizeof none) != 0;
}

/* The digest is of interleaved little-endian samples, each in as few whole bytes as hold it. */
void onda_flac_sign_block(onda_md5 *md5, const onda_flac_signal *signal, onda_block block)
{
    size_t channels = signal->channels;
    size_t sample_bytes = (signal->bits + 7) / 8;
    if (block.format == ONDA_S16 && !ONDA_HOST_IS_BIG) {
        onda_md5_add(md5, block.audio, block.frames * channels * sample_bytes);
        return;
    }
    uint8_t bytes[1024];
    size_t count = 0;
    for (size_t i = 0; i < block.frames; i++) {
        for (size_t c = 0; c < channels; c++) {
            int32_t sample = block.format & ONDA_PLANAR
                                 ? ((const int32_t *const *)block.audio)[c][i]
                                 : ((const int16_t *)block.audio)[i * channels + c] * 65536;
            sample >>= 32 - signal->bits;
            for (size_t byte = 0; byte < sizeof sample; byte++) {
                bytes[count + byte] = (uint8_t)(sample >> 8 * byte);
            }
            count += sample_bytes;
        }
        if (count + channels * sizeof(int32_t) > sizeof bytes || i + 1 == block.frames) {
            onda_md5_add(md5, bytes, count);
            count = 0;
        }
    }
}

bool onda_flac_signature_matches(onda_md5 *md5, const onda_flac_streaminfo *info)
{
    uint8_t digest[ONDA_MD5_BYTES];
    onda_md5_finish(md5, digest);
    return memcmp(digest, info->md5, sizeof digest) == 0;
}
