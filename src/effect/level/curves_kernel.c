#include "effect/level/curves.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"

static void line(double *out, const double *in, size_t count, double gain, double shift,
                 double slope)
{
    if (slope > 0) {
        double sign = copysign(1, gain);
        for (size_t i = 0; i < count; i++) {
            double x = sign * in[i];
            out[i] = onda_clamp(gain * in[i] + shift, slope * (x + 1) - 1, slope * (x - 1) + 1);
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        out[i] = gain * in[i] + shift;
    }
}

static void hyperbola(double *out, const double *in, size_t count, double scale, double gain)
{
    for (size_t i = 0; i < count; i++) {
        double y = onda_clamp(scale * in[i], -1, 1);
        out[i] = gain * y / (gain * fabs(y) + (1 - fabs(y)));
    }
}

static void contrast(double *out, const double *in, size_t count, double depth)
{
    for (size_t i = 0; i < count; i++) {
        double x = onda_clamp(in[i], -1, 1);
        out[i] = onda_sine(x / 4 + depth / (2 * M_PI) * onda_sine(x));
    }
}

static void cubic(double *out, const double *in, size_t count, double gain, double shift)
{
    for (size_t i = 0; i < count; i++) {
        double y = onda_clamp(gain * in[i] + shift, -1, 1);
        out[i] = y - y * y * y * (1.0 / 3);
    }
}

TEMPLATE double curve(onda_saturation kind, double amount, double x)
{
    if (kind == ONDA_SATURATE_TANH) {
        double growth = onda_exp2(onda_clamp(2 * M_LOG2E * amount * x, -100, 100));
        return (growth - 1) / (growth + 1);
    }
    if (kind == ONDA_SATURATE_ROOT) {
        return sqrt(fabs(x)) * ((1 - amount) * x + copysign(amount, x));
    }
    return onda_clamp(x, -amount, amount);
}

TEMPLATE void saturate_by(onda_saturation kind, double *out, const double *in, size_t count,
                          onda_saturator how)
{
    for (size_t i = 0; i < count; i++) {
        double shaped = curve(kind, how.amount, in[i] + how.offset) - how.bias;
        out[i] = in[i] == 0 ? 0 : how.dry * in[i] + how.wet * shaped;
    }
}

static void saturate(double *out, const double *in, size_t count, const onda_saturator *how)
{
    if (how->kind == ONDA_SATURATE_TANH) {
        saturate_by(ONDA_SATURATE_TANH, out, in, count, *how);
    } else if (how->kind == ONDA_SATURATE_ROOT) {
        saturate_by(ONDA_SATURATE_ROOT, out, in, count, *how);
    } else {
        saturate_by(ONDA_SATURATE_DIODE, out, in, count, *how);
    }
}

const onda_curves_kernel OWN_KERNEL(curves) = {line, hyperbola, contrast, cubic, saturate};
