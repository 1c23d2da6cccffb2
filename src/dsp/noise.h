/* Dither noise as a pure function of a key and the frame's number. With no state to carry, it fills
 * vector lanes independently and is the same for any block size and instruction set. */
#ifndef ONDA_DSP_NOISE_H
#define ONDA_DSP_NOISE_H

#include "dsp/kernels.h"

/* Two rounds of multiplying by an odd constant and folding the high bits down. The key enters
 * between them, so that two keys do not give one sequence shifted in time. */
static inline uint32_t onda_noise_bits(uint32_t key, uint32_t frame)
{
    uint32_t bits = frame * 0x9e3779b1U; /* 2^32 over the golden ratio. */
    bits = (bits ^ bits >> 15 ^ key) * 0x85ebca77U;
    return (bits ^ bits >> 16) * 0xc2b2ae3dU;
}

/* The noise in 65536ths of a step, with a mean of exactly 0 for the triangular kinds: they are the
 * difference of two uniform numbers, which for the high-pass kind are this frame's and the last. */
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

/* A key for each stream (a channel, say) of a seed. */
static inline uint32_t onda_noise_key(uint64_t seed, uint32_t stream)
{
    return onda_noise_bits(onda_noise_bits((uint32_t)seed, (uint32_t)(seed >> 32) + 1), stream);
}

#endif
