#include "codec/pcm.h"

#include "base/size.h"
#include "codec/g711.h"

#include <stdlib.h>

bool onda_pcm_has(const onda_encoding *encoding)
{
    int bits = encoding->bits;
    if (encoding->coding == ONDA_CODING_SIGNED || encoding->coding == ONDA_CODING_UNSIGNED) {
        return bits >= 8 && bits <= (encoding->coding == ONDA_CODING_SIGNED ? 64 : 32) &&
               bits % 8 == 0;
    }
    if (encoding->coding == ONDA_CODING_FLOAT) {
        return bits == 32 || bits == 64;
    }
    return onda_is_g711(encoding->coding) && bits == 8;
}

static onda_status make_g711_table(onda_pcm *pcm, bool writing, onda_error *error)
{
    bool mu = pcm->encoding.coding == ONDA_CODING_MU_LAW;
    int bits = mu ? ONDA_MU_LAW_BITS : ONDA_A_LAW_BITS;
    int half = 1 << (bits - 1);
    pcm->linear = ONDA_INTEGER(bits, 2) | ONDA_LOW_ALIGNED | ONDA_UNSIGNED;
    pcm->table = malloc(writing ? 2 * (size_t)half : 256 * sizeof(uint16_t));
    if (!pcm->table) {
        return onda_fail_memory(error);
    }
    for (int i = 0; writing && i < 2 * half; i++) {
        ((uint8_t *)pcm->table)[i] = (mu ? onda_mu_law_encode : onda_a_law_encode)(i - half);
    }
    for (int i = 0; !writing && i < 256; i++) {
        int value = (mu ? onda_mu_law_decode : onda_a_law_decode)((uint8_t)i);
        ((uint16_t *)pcm->table)[i] = (uint16_t)(value + half);
    }
    return ONDA_OK;
}

onda_status onda_pcm_init(onda_pcm *pcm, const onda_encoding *encoding, const onda_packer *packer,
                          bool writing, onda_error *error)
{
    size_t bytes = (size_t)encoding->bits / 8;
    *pcm = (onda_pcm){packer, *encoding, bytes * (size_t)packer->channels, 0, NULL, NULL};
    pcm->linear = ONDA_INTEGER(encoding->bits, bytes) |
                  (encoding->coding == ONDA_CODING_FLOAT ? ONDA_FLOAT : 0) |
                  (encoding->coding == ONDA_CODING_UNSIGNED ? ONDA_UNSIGNED : 0) |
                  (encoding->byte_order == ONDA_ORDER_BIG ? ONDA_BIG_ENDIAN : ONDA_LITTLE_ENDIAN);
    if (onda_is_g711(encoding->coding)) {
        ONDA_TRY(make_g711_table(pcm, writing, error));
    } else if (onda_is_wide(encoding)) {
        pcm->linear = ONDA_F64;
    } else if (!encoding->flags) {
        return ONDA_OK;
    }
    pcm->scratch = malloc(packer->tile_samples * sizeof(double));
    return pcm->scratch ? ONDA_OK : onda_fail_memory(error);
}

void onda_pcm_release(onda_pcm *pcm)
{
    free(pcm->table);
    free(pcm->scratch);
    *pcm = (onda_pcm){0};
}

/* To reverse a byte's bits, swap its nibbles and then reverse each nibble. */
static uint8_t reversed(uint8_t byte, unsigned flags)
{
    unsigned bits = byte;
    if (!(flags & ONDA_REVERSED_BITS) != !(flags & ONDA_REVERSED_NIBBLES)) {
        bits = (bits & 0xf0U) >> 4 | (bits & 0x0fU) << 4;
    }
    if (flags & ONDA_REVERSED_BITS) {
        bits = (bits & 0xccU) >> 2 | (bits & 0x33U) << 2;
        bits = (bits & 0xaaU) >> 1 | (bits & 0x55U) << 1;
    }
    return (uint8_t)bits;
}

void onda_reverse_within_bytes(uint8_t *to, const uint8_t *from, size_t count, unsigned flags)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = reversed(from[i], flags);
    }
}

static void wide_to_linear(const onda_pcm *pcm, const uint8_t *bytes, size_t count)
{
    size_t size = (size_t)pcm->encoding.bits / 8;
    bool big_endian = pcm->encoding.byte_order == ONDA_ORDER_BIG;
    for (size_t i = 0; i < count / size; i++, bytes += size) {
        uint64_t sample = 0;
        for (size_t k = 0; k < size; k++) {
            uint64_t byte = reversed(bytes[big_endian ? size - 1 - k : k], pcm->encoding.flags);
            sample = sample >> 8 | byte << 56;
        }
        ((double *)pcm->scratch)[i] = (double)(int64_t)sample * 0x1p-63;
    }
}

static size_t max_batch_frames(const onda_pcm *pcm, size_t frames)
{
    return pcm->scratch ? pcm->packer->tile_samples / (size_t)pcm->packer->channels : frames;
}

static void to_linear(const onda_pcm *pcm, const uint8_t *bytes, size_t count)
{
    unsigned reverse = pcm->encoding.flags;
    const uint16_t *table = pcm->table;
    void *linear = pcm->scratch;
    for (size_t i = 0; i < count; i++) {
        uint8_t byte = reverse ? reversed(bytes[i], reverse) : bytes[i];
        if (table) {
            ((uint16_t *)linear)[i] = table[byte];
        } else {
            ((uint8_t *)linear)[i] = byte;
        }
    }
}

static void from_linear(const onda_pcm *pcm, uint8_t *bytes, size_t count)
{
    unsigned reverse = pcm->encoding.flags;
    const uint8_t *table = pcm->table;
    const void *linear = pcm->scratch;
    for (size_t i = 0; i < count; i++) {
        uint8_t byte = table ? table[((const uint16_t *)linear)[i]] : ((const uint8_t *)linear)[i];
        bytes[i] = reverse ? reversed(byte, reverse) : byte;
    }
}

onda_block onda_pcm_decode(const onda_pcm *pcm, const uint8_t *bytes, size_t frames)
{
    frames = onda_min(frames, max_batch_frames(pcm, frames));
    if (pcm->scratch) {
        (onda_is_wide(&pcm->encoding) ? wide_to_linear : to_linear)(pcm, bytes,
                                                                    frames * pcm->frame_bytes);
    }
    return (onda_block){pcm->linear, pcm->scratch ? pcm->scratch : bytes, 0, frames};
}

size_t onda_pcm_encode(const onda_pcm *pcm, uint8_t *bytes, const double *const *planes,
                       size_t offset, size_t frames)
{
    size_t clipped = 0;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, max_batch_frames(pcm, frames));
        uint8_t *stored = bytes + done * pcm->frame_bytes;
        clipped += onda_pack(pcm->packer, pcm->linear, pcm->scratch ? pcm->scratch : stored, 0,
                             (const void *const *)planes, offset + done, count);
        if (pcm->scratch) {
            from_linear(pcm, stored, count * pcm->frame_bytes);
        }
    }
    return clipped;
}
