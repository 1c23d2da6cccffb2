/* A compander's transfer function: its gain as a function of the level, both as logarithms to base
 * 2. It is straight between the given points, and a parabola rounds each corner. */
#ifndef ONDA_EFFECT_DYNAMICS_TRANSFER_H
#define ONDA_EFFECT_DYNAMICS_TRANSFER_H

#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

/* A piece adds (slope + curvature t) t to the gain, where t = level - start, clamped between 0 and
 * the width. */
typedef struct onda_transfer_piece {
    double start;
    double width;
    double slope;
    double curvature;
} onda_transfer_piece;

typedef struct onda_transfer {
    double lowest_gain;
    onda_transfer_piece *pieces; /* The owner frees them, even after a failure. */
    size_t count;
} onda_transfer;

/* From [soft-knee-dB:]in-dB1[,out-dB1]{,in-dB2,out-dB2}. */
onda_status onda_transfer_parse(onda_transfer *transfer, const onda_effect *effect,
                                const char *text, onda_error *error);

/* Turns up to ONDA_CHUNK levels into gains, in place, with `gain` added as a logarithm. */
typedef struct onda_transfer_kernel {
    void (*apply)(const onda_transfer *transfer, double gain, double *levels, size_t count);
} onda_transfer_kernel;

ONDA_DECLARE_KERNEL(transfer)

#define ONDA_DB_PER_DOUBLING (20 * M_LN2 / M_LN10)

#endif
