/* Dither noise as a pure function of a key and the frame's number. With no state to carry, it fills
 * vector lanes independently and is the same for any block size and instruction set. */
#ifndef ONDA_DSP_NOISE_H
#define ONDA_DSP_NOISE_H

#include <stdint.h>

typedef enum onda_noise {
    ONDA_NOISE_RECTANGULAR,
    ONDA_NOISE_TRIANGULAR,
    ONDA_NOISE_HIGH_PASS,
} onda_noise;

/* A multiply-xorshift hash of two rounds. The key is mixed in between the rounds, so that two keys
 * do not give the same sequence shifted in time. */
#define ONDA_NOISE_FRAME_FACTOR 0x9e3779b1U /* 2^32 over the golden ratio. */
#define ONDA_NOISE_ROUND_1(bits, key) (((bits) ^ (bits) >> 15 ^ (key)) * 0x85ebca77U)
#define ONDA_NOISE_ROUND_2(bits) (((bits) ^ (bits) >> 16) * 0xc2b2ae3dU)

static inline uint32_t onda_noise_bits(uint32_t key, uint32_t frame)
{
    uint32_t bits = ONDA_NOISE_ROUND_1(frame * ONDA_NOISE_FRAME_FACTOR, key);
    return ONDA_NOISE_ROUND_2(bits);
}

/* The noise is in units of 1/65536 LSB. Triangular noise is the difference of two uniform numbers,
 * so its mean is exactly 0. High-pass noise takes those numbers from this frame and the previous
 * one. */
#define ONDA_NOISE_UNIT 65536
static inline int32_t onda_noise_at(onda_noise noise, uint32_t key, uint32_t frame)
{
    uint32_t bits = onda_noise_bits(key, frame);
    int32_t uniform = (int32_t)(bits >> 16);
    if (noise == ONDA_NOISE_RECTANGULAR) {
        return uniform - ONDA_NOISE_UNIT / 2;
    }
    if (noise == ONDA_NOISE_TRIANGULAR) {
        return uniform - (int32_t)(bits & 0xffffU);
    }
    return uniform - (int32_t)(onda_noise_bits(key, frame - 1) >> 16);
}

/* Derives the key of one stream, such as a channel, from a seed. */
static inline uint32_t onda_noise_key(uint64_t seed, uint32_t stream)
{
    return onda_noise_bits(onda_noise_bits((uint32_t)seed, (uint32_t)(seed >> 32) + 1), stream);
}

#endif
