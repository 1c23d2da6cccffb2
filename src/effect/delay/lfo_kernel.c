#include "effect/delay/lfo.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"

static void fill(const onda_lfo *sweep, double lead, double *values, size_t count)
{
    const onda_lfo s = *sweep;
    double turn = 1 / s.period;
    for (int i = 0; i < (int)count; i++) {
        double frame = (s.frames + i) + (s.origin + lead);
        values[i] = (frame - s.period * onda_nearest(frame * turn)) * turn;
    }
    for (size_t i = 0; s.wave == ONDA_SINE && i < count; i++) {
        values[i] = s.first + s.span * onda_clamp(0.5 - 0.5 * onda_sine(values[i] + 0.25), 0, 1);
    }
    for (size_t i = 0; s.wave != ONDA_SINE && i < count; i++) {
        values[i] = s.first + s.span * onda_fmin(2 * fabs(values[i]), 1);
    }
}

TEMPLATE void add_by(onda_interpolation how, double *restrict out, const double *restrict in,
                     const double *restrict delays, size_t count, double gain)
{
    for (int i = 0; i < (int)count; i++) {
        out[i] += gain * onda_read_delayed(in, i, delays[i], how);
    }
}

static void add_delayed(double *out, const double *in, const double *delays, size_t count,
                        onda_interpolation how, double gain)
{
    if (how == ONDA_NEAREST) {
        add_by(ONDA_NEAREST, out, in, delays, count, gain);
    } else if (how == ONDA_LINEAR) {
        add_by(ONDA_LINEAR, out, in, delays, count, gain);
    } else {
        add_by(ONDA_QUADRATIC, out, in, delays, count, gain);
    }
}

const onda_lfo_kernel OWN_KERNEL(lfo) = {fill, add_delayed};
