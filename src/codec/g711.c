#include "codec/g711.h"

enum {
    SIGN = 0x80,
    MU_BIAS = 33,     /* Makes each segment of mu-law start at a power of two. */
    MU_MAX = 8158,    /* With the bias, 2^13 - 1. */
    A_INVERTED = 0x55 /* A-law inverts the even bits, and mu-law all. */
};

static int highest_bit(int number)
{
    return 31 - __builtin_clz((unsigned)number);
}

int onda_mu_law_decode(uint8_t code)
{
    int bits = ~code & 0xff;
    int magnitude = ((2 * (bits & 15) + MU_BIAS) << (bits >> 4 & 7)) - MU_BIAS;
    return bits & SIGN ? -magnitude : magnitude;
}

uint8_t onda_mu_law_encode(int value)
{
    int magnitude = value < 0 ? -value : value;
    int biased = (magnitude < MU_MAX ? magnitude : MU_MAX) + MU_BIAS;
    int segment = highest_bit(biased) - 5;
    return (uint8_t) ~((value < 0 ? SIGN : 0) | segment << 4 | (biased >> (segment + 1) & 15));
}

int onda_a_law_decode(uint8_t code)
{
    int bits = code ^ A_INVERTED;
    int segment = bits >> 4 & 7;
    int middle = 2 * (bits & 15) + 1;
    int magnitude = segment == 0 ? middle : (middle + 32) << (segment - 1);
    return bits & SIGN ? magnitude : -magnitude;
}

uint8_t onda_a_law_encode(int value)
{
    int magnitude = value < 0 ? -value - 1 : value;
    int segment = magnitude < 32 ? 0 : highest_bit(magnitude) - 4;
    int step = magnitude >> (segment > 0 ? segment : 1) & 15;
    return (uint8_t)(((value < 0 ? 0 : SIGN) | segment << 4 | step) ^ A_INVERTED);
}
