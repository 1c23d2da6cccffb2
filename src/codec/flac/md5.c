#include "codec/flac/md5.h"

#include "base/endian.h"
#include "base/size.h"

#include <math.h>
#include <string.h>

void onda_md5_init(onda_md5 *md5)
{
    *md5 = (onda_md5){.state = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}};
    for (int i = 0; i < ONDA_MD5_STEPS; i++) {
        md5->sines[i] = (uint32_t)(0x1p32 * fabs(sin(i + 1)));
    }
}

/* Each step waits for b alone, so each round's function is put with b coming in last. */
static inline uint32_t add_round_function(uint32_t sum, int round, uint32_t b, uint32_t c,
                                          uint32_t d)
{
    switch (round) {
    case 0:
        return sum + (d ^ (b & (c ^ d)));
    case 1:
        return sum + (c & ~d) + (b & d);
    case 2:
        return sum + (b ^ (c ^ d));
    default:
        return sum + (c ^ (b | ~d));
    }
}

static void add_block(onda_md5 *md5, const uint8_t *block)
{
    static const int rotations[4][4] = {
        {7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    static const size_t first_word[4] = {0, 1, 5, 0};
    static const size_t word_stride[4] = {1, 5, 3, 7};
    uint32_t a = md5->state[0];
    uint32_t b = md5->state[1];
    uint32_t c = md5->state[2];
    uint32_t d = md5->state[3];
#pragma GCC unroll 64
    for (int step = 0; step < ONDA_MD5_STEPS; step++) {
        int round = step / 16;
        int rotation = rotations[round][step % 4];
        uint32_t word = 0;
        memcpy(&word, block + (first_word[round] + word_stride[round] * (size_t)step) % 16 * 4, 4);
        uint32_t sum =
            add_round_function(a + onda_little_endian_32(word) + md5->sines[step], round, b, c, d);
        a = d;
        d = c;
        c = b;
        b += sum << rotation | sum >> (32 - rotation);
    }
    md5->state[0] += a;
    md5->state[1] += b;
    md5->state[2] += c;
    md5->state[3] += d;
}

void onda_md5_add(onda_md5 *md5, const uint8_t *bytes, size_t count)
{
    for (size_t done = 0, taken = 0; done < count; done += taken) {
        size_t held = md5->size % ONDA_MD5_BLOCK_BYTES;
        taken = onda_min(count - done, ONDA_MD5_BLOCK_BYTES - held);
        md5->size += taken;
        if (taken < ONDA_MD5_BLOCK_BYTES) {
            memcpy(md5->held + held, bytes + done, taken);
        }
        if (held + taken == ONDA_MD5_BLOCK_BYTES) {
            add_block(md5, held > 0 ? md5->held : bytes + done);
        }
    }
}

void onda_md5_finish(onda_md5 *md5, uint8_t digest[ONDA_MD5_BYTES])
{
    static const uint8_t padding[ONDA_MD5_BLOCK_BYTES] = {0x80};
    uint64_t bits = onda_little_endian_64(md5->size * 8);
    onda_md5_add(md5, padding, sizeof padding - (md5->size + sizeof bits) % sizeof padding);
    onda_md5_add(md5, (const uint8_t *)&bits, sizeof bits);
    for (int i = 0; i < ONDA_MD5_BYTES; i++) {
        digest[i] = (uint8_t)(md5->state[i / 4] >> (i % 4 * 8));
    }
}
