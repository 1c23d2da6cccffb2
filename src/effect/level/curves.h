/* Memoryless waveshaping curves. `out` may be `in`. */
#ifndef ONDA_EFFECT_LEVEL_CURVES_H
#define ONDA_EFFECT_LEVEL_CURVES_H

#include "dsp/own_kernel.h"

typedef enum onda_saturation {
    ONDA_SATURATE_TANH = 1, /* tanh(amount x) */
    ONDA_SATURATE_ROOT,     /* From x sqrt|x| at an amount of 0 to sign(x) sqrt|x| at 1. */
    ONDA_SATURATE_DIODE,    /* x, clipped at the amount. */
} onda_saturation;

typedef struct onda_saturator {
    onda_saturation kind;
    double amount;
    double offset;
    double bias; /* The curve's value at the offset, which is subtracted to keep silence at 0. */
    double wet;
    double dry;
} onda_saturator;

typedef struct onda_curves_kernel {
    /* Computes gain x + shift. If `slope` is above 0, peaks are limited to the lines of that slope
     * that end at full scale. */
    void (*line)(double *out, const double *in, size_t count, double gain, double shift,
                 double slope);
    /* gain y / (1 + (gain - 1) |y|) for y = scale x, which keeps full scale where it is. */
    void (*hyperbola)(double *out, const double *in, size_t count, double scale, double gain);
    /* sin(a + depth sin(4 a)) for a = x pi / 2. */
    void (*contrast)(double *out, const double *in, size_t count, double depth);
    /* y - y^3 / 3 for y = gain x + shift, clipped at 1. */
    void (*cubic)(double *out, const double *in, size_t count, double gain, double shift);
    /* dry x + wet (curve(x + offset) - rest). */
    void (*saturate)(double *out, const double *in, size_t count, const onda_saturator *how);
} onda_curves_kernel;

ONDA_DECLARE_KERNEL(curves)

#endif
