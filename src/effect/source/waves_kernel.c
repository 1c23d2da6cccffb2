#include "effect/source/waves.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"

/* Dividing last keeps a phase exact where a period is a whole number of frames. */
static void polynomial(double *restrict phases, int count, double first, double rate,
                       const double *restrict c)
{
    for (int i = 0; i < count; i++) {
        double n = first + i;
        phases[i] = n * (c[0] + n * (c[1] + n * c[2])) / rate;
    }
}

static void exponential(double *values, int count, double first, double scale, double slope)
{
    for (int i = 0; i < count; i++) {
        values[i] = scale * onda_exp2(onda_clamp(slope * (first + i), -1000, 1000));
    }
}

TEMPLATE double sample_at(onda_wave_kind kind, onda_cycle cycle, double turns)
{
    if (kind == ONDA_WAVE_SINE) {
        return onda_sine(turns);
    }
    double phase = turns - onda_nearest(turns);
    phase += phase < 0 ? 1 : 0;
    if (kind == ONDA_WAVE_SQUARE) {
        return phase < cycle.risen ? 1 : -1;
    }
    /* A side of no length is never chosen, so its infinite slope does no harm. */
    double rising = phase * (1 / cycle.risen);
    double falling = (cycle.fallen - phase) * (1 / (cycle.fallen - cycle.falling));
    double later = phase < cycle.falling ? 1 : (phase < cycle.fallen ? falling : 0);
    double height = phase < cycle.risen ? rising : later;
    return 2 * (kind == ONDA_WAVE_EXP ? onda_exp2(cycle.depth * (height - 1)) : height) - 1;
}

TEMPLATE void shape_as(onda_wave_kind kind, double *samples, int count, onda_cycle cycle)
{
    for (int i = 0; i < count; i++) {
        samples[i] = sample_at(kind, cycle, samples[i] + cycle.shift);
    }
}

static void shape(double *samples, int count, const onda_cycle *cycle)
{
    if (cycle->kind == ONDA_WAVE_SINE) {
        shape_as(ONDA_WAVE_SINE, samples, count, *cycle);
    } else if (cycle->kind == ONDA_WAVE_SQUARE) {
        shape_as(ONDA_WAVE_SQUARE, samples, count, *cycle);
    } else if (cycle->kind == ONDA_WAVE_EXP) {
        shape_as(ONDA_WAVE_EXP, samples, count, *cycle);
    } else {
        shape_as(ONDA_WAVE_TRAPEZIUM, samples, count, *cycle);
    }
}

static void blend(double *out, const double *in, const double *wave, int count,
                  const onda_blend *given)
{
    onda_blend how = *given;
    for (int i = 0; i < count; i++) {
        double w = how.swing * onda_clamp(wave[i], -1, 1) + how.offset;
        out[i] = how.own * w + (how.other + how.product * w) * in[i];
    }
}

const onda_waves_kernel OWN_KERNEL(waves) = {polynomial, exponential, shape, blend};
