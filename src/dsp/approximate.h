/* Sine, logarithm and exponential without branches or tables, so that a loop over them vectorises.
 * Each is a Taylor series on a reduced range, and is right to about 1e-11. */
#ifndef ONDA_DSP_APPROXIMATE_H
#define ONDA_DSP_APPROXIMATE_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A double of this size has no fractional bits. Adding it to x rounds x to an integer, which is
 * left in the low bits of the mantissa. */
#define ONDA_ROUNDER 0x1.8p52

/* Rounds to the nearest integer, with ties to even. |x| must be below 2^51. */
static inline double onda_nearest(double x)
{
    return (x + ONDA_ROUNDER) - ONDA_ROUNDER;
}

/* Unlike fmin and fmax, these compile to one instruction. If `a` is NaN, they return `b`. */
static inline double onda_fmin(double a, double b)
{
    return a < b ? a : b;
}

static inline double onda_fmax(double a, double b)
{
    return a > b ? a : b;
}

static inline double onda_clamp(double x, double min, double max)
{
    return onda_fmin(onda_fmax(x, min), max);
}

static inline uint64_t onda_bits_of(double x)
{
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double onda_double_of(uint64_t bits)
{
    double x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* sin(2 pi turns). */
static inline double onda_sine(double turns)
{
    double reduced = turns - onda_nearest(turns);
    double x = 2 * M_PI * copysign(onda_fmin(fabs(reduced), 0.5 - fabs(reduced)), reduced);
    double square = x * x;
    double sum = 1.0 / 6227020800 - square * (1.0 / 1307674368000);
    sum = 1.0 / 362880 - square * (1.0 / 39916800 - square * sum);
    sum = 1.0 / 120 - square * (1.0 / 5040 - square * sum);
    return x * (1 - square * (1.0 / 6 - square * sum));
}

/* 2^x, for x from -1000 to 1000. */
static inline double onda_exp2(double x)
{
    double shifted = x + ONDA_ROUNDER;
    double y = (x - (shifted - ONDA_ROUNDER)) * M_LN2;
    double sum = 1.0 / 5040 + y * (1.0 / 40320 + y * (1.0 / 362880));
    sum = 1.0 / 24 + y * (1.0 / 120 + y * (1.0 / 720 + y * sum));
    sum = 1 + y * (1 + y * (0.5 + y * (1.0 / 6 + y * sum)));
    return onda_double_of(onda_bits_of(sum) + (onda_bits_of(shifted) << 52));
}

/* log2(x), for x that is not negative; 0 gives -1023. With the mantissa m between sqrt(1/2) and
 * sqrt(2), ln m = 2 atanh((m - 1) / (m + 1)). */
static inline double onda_log2(double x)
{
    uint64_t exponent = (onda_bits_of(x) + (onda_bits_of(1) - onda_bits_of(M_SQRT1_2))) >> 52;
    double mantissa = onda_double_of(onda_bits_of(x) - ((exponent - 1023) << 52));
    double s = (mantissa - 1) / (mantissa + 1);
    double square = s * s;
    double sum = 1.0 / 7 + square * (1.0 / 9 + square * (1.0 / 11));
    sum = 1 + square * (1.0 / 3 + square * (1.0 / 5 + square * sum));
    double whole = onda_double_of(onda_bits_of(ONDA_ROUNDER) + exponent) - (ONDA_ROUNDER + 1023);
    return whole + 2 * M_LOG2E * s * sum;
}

#endif
