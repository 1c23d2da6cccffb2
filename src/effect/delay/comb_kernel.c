#include "effect/delay/comb.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"

TEMPLATE void read_delayed(onda_interpolation how, double *restrict delayed,
                           const double *restrict w, const double *restrict delays, int frames)
{
    for (int i = 0; i < frames; i++) {
        delayed[i] = onda_read_delayed(w, i, delays[i], how);
    }
}

/* Only the feedback loop runs frame by frame. The other loops can be vectorised. */
TEMPLATE void run_by(onda_interpolation how, const onda_comb *shared, int channel,
                     const double *delays, const double *in, double *out, int frames)
{
    const onda_comb comb = *shared;
    double *w = comb.history[channel] + comb.now;
    double delayed[ONDA_CHUNK];
    double last = comb.last[channel];
    for (int i = 0; i < frames; i++) {
        w[i] = comb.input_gain * in[i];
    }
    if (fabs(comb.feedback) > 1) { /* The loop is unstable, so it clips to stay finite. */
        for (int i = 0; i < frames; i++) {
            w[i] += comb.feedback * onda_clamp(onda_read_delayed(w, i, delays[i], how), -1, 1);
            out[i] = comb.loop_gain * w[i];
        }
        return;
    }
    if (!comb.lags) {
        for (int i = 0; i < frames; i++) {
            w[i] += comb.feedback * onda_read_delayed(w, i, delays[i], how);
            out[i] = comb.loop_gain * w[i];
        }
        return;
    }
    if (comb.feedback == 0) {
        read_delayed(how, delayed, w, delays, frames);
    } else {
        for (int i = 0; i < frames; i++) {
            w[i] += comb.feedback * last;
            last = delayed[i] = onda_read_delayed(w, i, delays[i], how);
        }
    }
    for (int i = 0; i < frames; i++) {
        out[i] = comb.direct * in[i] + comb.wet * delayed[i];
        last = delayed[i];
    }
    comb.last[channel] = last;
}

static void run(const onda_comb *comb, int channel, const double *delays, const double *in,
                double *out, int frames)
{
    if (comb->interpolation == ONDA_NEAREST) {
        run_by(ONDA_NEAREST, comb, channel, delays, in, out, frames);
    } else if (comb->interpolation == ONDA_LINEAR) {
        run_by(ONDA_LINEAR, comb, channel, delays, in, out, frames);
    } else {
        run_by(ONDA_QUADRATIC, comb, channel, delays, in, out, frames);
    }
}

const onda_comb_kernel OWN_KERNEL(comb) = {run};
