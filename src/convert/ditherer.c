#include "convert/ditherer.h"

#include "base/planes.h"
#include "base/size.h"
#include "dsp/noise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct onda_dither_channel {
    double pending[ONDA_MAX_SHAPING_ORDER + 1]; /* The feedback due at each coming frame. */
    int frames_needed;                          /* How much longer when_needed stays on. */
} onda_dither_channel;

/* Audio that needs dither lands on a step now and then, but not this many times running. */
enum {
    HOLD_FRAMES = 32
};

onda_status onda_ditherer_init(onda_ditherer *ditherer, const onda_dither_plan *plan,
                               const onda_kernels *kernels, int channels, onda_error *error)
{
    *ditherer = (onda_ditherer){.kernels = kernels, .channels = channels, .plan = *plan};
    if (plan->shaping.order > 0 && plan->rate < ONDA_MIN_SHAPING_RATE) {
        ditherer->plan.shaping.order = 0;
        ditherer->plan.noise = ONDA_NOISE_HIGH_PASS;
    }
    if (ditherer->plan.shaping.order > 0) {
        onda_shaping_design(plan->shaping, plan->rate, ditherer->feedback);
    } else if (!plan->when_needed) {
        return ONDA_OK;
    }
    ditherer->states = calloc((size_t)channels, sizeof *ditherer->states);
    return ditherer->states ? ONDA_OK : onda_fail_memory(error);
}

void onda_ditherer_release(onda_ditherer *ditherer)
{
    free(ditherer->states);
    ditherer->states = NULL;
}

void onda_ditherer_reset(onda_ditherer *ditherer)
{
    ditherer->frame = 0;
    if (ditherer->states) {
        memset(ditherer->states, 0, (size_t)ditherer->channels * sizeof *ditherer->states);
    }
}

static double nearest(double x)
{
    const double rounder = 0x1.8p52; /* At this size a double has no bits below 1. */
    return (x + rounder) - rounder;
}

/* One frame at a time, since each depends on the last. The error that is fed back leaves out any
 * clipping, which would make the loop unstable. */
static void run_serially(const onda_ditherer *ditherer, onda_dither_channel *kept, void *out,
                         const void *in, size_t frames, uint32_t key)
{
    const onda_dither_plan *plan = &ditherer->plan;
    double steps = ldexp(1, plan->bits - 1);
    double step = 1 / steps;
    onda_dither_channel state = *kept;
    for (size_t i = 0; i < frames; i++) {
        double x = onda_get_real(ditherer->kernels, in, i);
        double exact = x * steps;
        if (plan->when_needed) {
            state.frames_needed = exact != nearest(exact)
                                      ? HOLD_FRAMES
                                      : state.frames_needed - (state.frames_needed > 0);
        }
        double error = 0;
        if (fabs(x) <= 1 && (!plan->when_needed || state.frames_needed > 0)) {
            double noise = onda_noise_at(plan->noise, key, (uint32_t)(ditherer->frame + i));
            double y = nearest((exact + noise / ONDA_NOISE_UNIT) + state.pending[0]);
            error = y - (exact + state.pending[0]);
            y = y < steps - 1 ? y : steps - 1;
            x = (y > -steps ? y : -steps) * step;
        }
        for (int k = 0; k < ONDA_MAX_SHAPING_ORDER; k++) {
            state.pending[k] = state.pending[k + 1] + ditherer->feedback[k] * error;
        }
        onda_set_real(ditherer->kernels, out, i, x);
    }
    *kept = state;
}

void onda_ditherer_run(onda_ditherer *ditherer, void *const *out, const void *const *in,
                       size_t in_offset, size_t frames)
{
    const onda_dither_plan *plan = &ditherer->plan;
    for (int c = 0; c < ditherer->channels; c++) {
        const void *from = onda_at(in[c], in_offset, ditherer->kernels->real_bytes);
        uint32_t key = onda_noise_key(plan->seed, (uint32_t)c);
        if (ditherer->states) {
            run_serially(ditherer, &ditherer->states[c], out[c], from, frames, key);
        } else {
            ditherer->kernels->vector->dither(out[c], from, frames, plan->bits, plan->noise, key,
                                              (uint32_t)ditherer->frame);
        }
    }
    ditherer->frame += frames;
}

bool onda_ditherer_is_white(const onda_ditherer *ditherer)
{
    return !ditherer->states && ditherer->plan.noise != ONDA_NOISE_HIGH_PASS;
}

void onda_ditherer_run_white(onda_ditherer *ditherer, void *out, const void *in, size_t samples)
{
    const onda_dither_plan *plan = &ditherer->plan;
    ditherer->kernels->vector->dither(out, in, samples, plan->bits, plan->noise,
                                      onda_noise_key(plan->seed, 0), (uint32_t)ditherer->frame);
    ditherer->frame += samples;
}

bool onda_ditherer_pack_white(onda_ditherer *ditherer, onda_sample_format format, void *out,
                              const void *in, size_t samples)
{
    const onda_dither_plan *plan = &ditherer->plan;
    bool is_done = format == ONDA_S16 && plan->noise == ONDA_NOISE_TRIANGULAR &&
                   ditherer->kernels->vector->dither_to_s16(
                       out, in, samples, onda_noise_key(plan->seed, 0), (uint32_t)ditherer->frame);
    ditherer->frame += is_done ? samples : 0;
    return is_done;
}
