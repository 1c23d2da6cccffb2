/* What the effects' kernels share, beyond dsp/kernels/simd.h. */
#ifndef ONDA_EFFECT_SUPPORT_LANES_H
#define ONDA_EFFECT_SUPPORT_LANES_H

#include "dsp/kernels/simd.h"

/* An integer view of a vector. A comparison sets all the bits of each lane where it is true. */
typedef real_bits mask __attribute__((vector_size(ONDA_VECTOR_BYTES)));

/* A pattern for SHUFFLE. */
#define LAST_LANE(i) (LANES - 1)

TEMPLATE vec vec_min(vec a, vec b)
{
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        a[lane] = a[lane] < b[lane] ? a[lane] : b[lane];
    }
    return a;
}

TEMPLATE vec vec_max(vec a, vec b)
{
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        a[lane] = a[lane] > b[lane] ? a[lane] : b[lane];
    }
    return a;
}

TEMPLATE vec vec_abs(vec x)
{
    return (vec)((mask)x & MAGNITUDE_MASK);
}

TEMPLATE real sum_of_lanes(vec x)
{
    real sum = 0;
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        sum += x[lane];
    }
    return sum;
}

#endif
