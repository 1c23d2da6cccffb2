/* The inner loops of synth. A phase is in turns. */
#ifndef ONDA_EFFECT_SOURCE_WAVES_H
#define ONDA_EFFECT_SOURCE_WAVES_H

#include "dsp/own_kernel.h"

typedef enum onda_wave_kind {
    ONDA_WAVE_SINE,
    ONDA_WAVE_SQUARE,
    ONDA_WAVE_TRIANGLE,
    ONDA_WAVE_SAWTOOTH,
    ONDA_WAVE_TRAPEZIUM,
    ONDA_WAVE_EXP,
    ONDA_WAVE_WHITE, /* From here on they have no phase. */
    ONDA_WAVE_TPDF,
    ONDA_WAVE_PINK,
    ONDA_WAVE_BROWN,
    ONDA_WAVE_PLUCK,
} onda_wave_kind;

/* A cycle rises or is high until `risen`, and falls from `falling` until `fallen`. */
typedef struct onda_cycle {
    onda_wave_kind kind;
    double shift; /* Added to the phase. */
    double risen;
    double falling;
    double fallen;
    double depth; /* The range of an exponential wave, in factors of two. */
} onda_cycle;

/* The output is own w + other x + product w x, where w = swing wave + offset and x is the input. */
typedef struct onda_blend {
    double swing;
    double offset;
    double own;
    double other;
    double product;
} onda_blend;

/* Frames count from `first`, and t is their time at `rate`. */
typedef struct onda_waves_kernel {
    /* phases = t (c[0] + n (c[1] + n c[2])) at frame n. */
    void (*polynomial)(double *phases, int count, double first, double rate, const double *c);
    /* values = scale 2^(slope n). */
    void (*exponential)(double *values, int count, double first, double scale, double slope);
    /* Turns phases into samples. */
    void (*shape)(double *samples, int count, const onda_cycle *cycle);
    /* `out` may be `in`. */
    void (*blend)(double *out, const double *in, const double *wave, int count,
                  const onda_blend *blend);
} onda_waves_kernel;

ONDA_DECLARE_KERNEL(waves)

#endif
