#include "effect/level/gains.h"

#include "dsp/approximate.h"

static void raise_levels(double *levels, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        levels[i] = onda_fmax(levels[i], fabs(in[i]));
    }
}

static void apply(double *out, const double *in, const double *gains, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] * gains[i];
    }
}

const onda_gains_kernel OWN_KERNEL(gains) = {raise_levels, apply};
