/* Verifies the MD5 of FLAC that lies in another container, which libavcodec does not. */
#ifndef ONDA_FORMAT_LIBAV_FLAC_DIGEST_H
#define ONDA_FORMAT_LIBAV_FLAC_DIGEST_H

#include "format/libav/library.h"

typedef struct onda_flac_digest {
    struct AVMD5 *md5; /* NULL if there is nothing to verify. Free it with av_free. */
    uint8_t stated[16];
    int64_t frames_left;
    int bits;
} onda_flac_digest;

onda_status onda_flac_digest_start(onda_flac_digest *digest, const onda_libav_library *lib,
                                   const AVCodecParameters *codec, onda_error *error);
void onda_flac_digest_add(onda_flac_digest *digest, const onda_libav_library *lib,
                          const AVFrame *frame);
/* Call this once, at the end. A track that was cut from a longer one keeps that one's MD5, so the
 * MD5 counts only if exactly the stated number of frames was added. */
bool onda_flac_digest_fails(onda_flac_digest *digest, const onda_libav_library *lib);

#endif
