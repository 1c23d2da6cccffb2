/* The codings that store each sample separately: integers, floats and G.711. */
#ifndef ONDA_CODEC_PCM_H
#define ONDA_CODEC_PCM_H

#include "codec/coding.h"
#include "convert/block.h"

typedef struct onda_pcm {
    const onda_packer *packer;
    onda_encoding encoding;
    size_t frame_bytes;
    onda_sample_format linear; /* The samples' format; for G.711, that of the linear values. */
    void *table;               /* For G.711: the lookup table for decoding or for encoding. */
    void *scratch;             /* NULL when the packer can work on the file's own bytes. */
} onda_pcm;

static inline bool onda_is_g711(onda_coding coding)
{
    return coding == ONDA_CODING_MU_LAW || coding == ONDA_CODING_A_LAW;
}

/* Tells whether samples are integers of over 32 bits, which can be decoded but not encoded. */
static inline bool onda_is_wide(const onda_encoding *encoding)
{
    return encoding->coding == ONDA_CODING_SIGNED && encoding->bits > 32;
}

/* Tells whether this codec handles the encoding. */
bool onda_pcm_has(const onda_encoding *encoding);

/* `packer` must be one for doubles, and must outlive the codec. It is safe to release a codec that
 * is zeroed, and necessary even if this fails. */
onda_status onda_pcm_init(onda_pcm *pcm, const onda_encoding *encoding, const onda_packer *packer,
                          bool writing, onda_error *error);
void onda_pcm_release(onda_pcm *pcm);

/* Reorders the bits of each byte as an encoding's flags say. `to` may be `from`. */
void onda_reverse_within_bytes(uint8_t *to, const uint8_t *from, size_t count, unsigned flags);

/* Decodes up to `frames` from the bytes. If they are already in a sample format, the block points
 * into them. Otherwise it is valid until the next call. */
onda_block onda_pcm_decode(const onda_pcm *pcm, const uint8_t *bytes, size_t frames);
/* Returns the number of samples that clipped. */
size_t onda_pcm_encode(const onda_pcm *pcm, uint8_t *bytes, const double *const *planes,
                       size_t offset, size_t frames);

#endif
