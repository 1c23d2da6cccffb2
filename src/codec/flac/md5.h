/* The MD5 digest (RFC 1321), which STREAMINFO holds of all the samples. */
#ifndef ONDA_CODEC_FLAC_MD5_H
#define ONDA_CODEC_FLAC_MD5_H

#include <onda/base.h>

enum {
    ONDA_MD5_BYTES = 16,
    ONDA_MD5_BLOCK_BYTES = 64,
    ONDA_MD5_STEPS = 64
};

typedef struct onda_md5 {
    uint32_t state[4];
    uint32_t sines[ONDA_MD5_STEPS];
    uint64_t size;
    uint8_t held[ONDA_MD5_BLOCK_BYTES];
} onda_md5;

void onda_md5_init(onda_md5 *md5);
void onda_md5_add(onda_md5 *md5, const uint8_t *bytes, size_t count);
void onda_md5_finish(onda_md5 *md5, uint8_t digest[ONDA_MD5_BYTES]);

#endif
