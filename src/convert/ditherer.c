#include "convert/ditherer.h"

#include "base/planes.h"
#include "base/size.h"
#include "dsp/noise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* With error feedback each frame depends on the previous one, so the vector holds two channels
 * instead of two frames. An odd last channel is paired with itself. */
typedef double pair __attribute__((vector_size(16)));
typedef int64_t pair_mask __attribute__((vector_size(16)));

typedef struct onda_dither_pair {
    pair pending[ONDA_MAX_SHAPING_ORDER + 1]; /* The feedback due at each coming frame. */
    pair_mask hold_frames; /* With when_needed: the frames until dither turns off. */
} onda_dither_pair;

/* With when_needed, dither turns off after this many consecutive samples that already fit the bits.
 * Audio that needs dither has such samples too, but not so many in a row. */
enum {
    HOLD_FRAMES = 32
};

static size_t pair_count(const onda_ditherer *ditherer)
{
    return ((size_t)ditherer->channels + 1) / 2;
}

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
    ditherer->states = onda_alloc_aligned(pair_count(ditherer), sizeof *ditherer->states);
    return ditherer->states ? ONDA_OK : onda_fail_memory(error);
}

void onda_ditherer_release(onda_ditherer *ditherer)
{
    onda_free_aligned(ditherer->states);
    ditherer->states = NULL;
}

void onda_ditherer_reset(onda_ditherer *ditherer)
{
    ditherer->frame = 0;
    if (ditherer->states) {
        memset(ditherer->states, 0, pair_count(ditherer) * sizeof *ditherer->states);
    }
}

static pair round_pair(pair x)
{
    const double rounder = 0x1.8p52; /* A double of this size has no fractional bits. */
    return (x + rounder) - rounder;
}

static pair select_pair(pair_mask condition, pair yes, pair no)
{
    return (pair)((condition & (pair_mask)yes) | (~condition & (pair_mask)no));
}

/* The error that is fed back leaves out any clipping, which would make the loop unstable. */
static void run_pair(const onda_ditherer *ditherer, int left, void *const *out,
                     const void *const *in, size_t in_offset, size_t frames)
{
    const onda_dither_plan *plan = &ditherer->plan;
    const onda_kernels *kernels = ditherer->kernels;
    int right = left + 1 < ditherer->channels ? left + 1 : left;
    uint32_t keys[] = {onda_noise_key(plan->seed, (uint32_t)left),
                       onda_noise_key(plan->seed, (uint32_t)right)};
    double steps = ldexp(1, plan->bits - 1);
    pair max = {steps - 1, steps - 1};
    pair min = {-steps, -steps};
    pair feedback[ONDA_MAX_SHAPING_ORDER];
    for (int k = 0; k < ONDA_MAX_SHAPING_ORDER; k++) {
        feedback[k] = (pair){ditherer->feedback[k], ditherer->feedback[k]};
    }
    onda_dither_pair state = ditherer->states[left / 2];
    for (size_t i = 0; i < frames; i++) {
        pair x = {onda_get_real(kernels, in[left], in_offset + i),
                  onda_get_real(kernels, in[right], in_offset + i)};
        pair exact = x * steps;
        pair_mask is_on = (x <= 1) & (x >= -1);
        if (plan->when_needed) { /* A true comparison is -1. */
            pair_mask is_fractional = exact != round_pair(exact);
            state.hold_frames = (is_fractional & HOLD_FRAMES) |
                                (~is_fractional & (state.hold_frames + (state.hold_frames > 0)));
            is_on &= state.hold_frames > 0;
        }
        uint32_t frame = (uint32_t)(ditherer->frame + i);
        pair noise = {onda_noise_at(plan->noise, keys[0], frame),
                      onda_noise_at(plan->noise, keys[1], frame)};
        pair y = round_pair((exact + noise / ONDA_NOISE_UNIT) + state.pending[0]);
        if (plan->shaping.order > 0) {
            pair error = select_pair(is_on, y - (exact + state.pending[0]), (pair){0});
#pragma GCC unroll 32
            for (int k = 0; k < ONDA_MAX_SHAPING_ORDER; k++) {
                state.pending[k] = state.pending[k + 1] + feedback[k] * error;
            }
        }
        y = select_pair(y < max, y, max);
        x = select_pair(is_on, select_pair(y > min, y, min) * (1 / steps), x);
        onda_set_real(kernels, out[left], i, x[0]);
        onda_set_real(kernels, out[right], i, x[1]);
    }
    ditherer->states[left / 2] = state;
}

void onda_ditherer_run(onda_ditherer *ditherer, void *const *out, const void *const *in,
                       size_t in_offset, size_t frames)
{
    const onda_dither_plan *plan = &ditherer->plan;
    for (int c = 0; c < ditherer->channels; c += ditherer->states ? 2 : 1) {
        if (ditherer->states) {
            run_pair(ditherer, c, out, in, in_offset, frames);
        } else {
            ditherer->kernels->vector->dither(
                out[c], onda_at(in[c], in_offset, ditherer->kernels->real_bytes), frames,
                plan->bits, plan->noise, onda_noise_key(plan->seed, (uint32_t)c),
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

size_t onda_ditherer_narrow_white(onda_ditherer *ditherer, void *out, const void *in,
                                  size_t samples)
{
    const onda_vector_kernels *kernels = ditherer->kernels->vector;
    if (!kernels->dither_s32_to_s16 || ditherer->plan.noise != ONDA_NOISE_TRIANGULAR) {
        return 0;
    }
    size_t done = kernels->dither_s32_to_s16(
        out, in, samples, onda_noise_key(ditherer->plan.seed, 0), (uint32_t)ditherer->frame);
    ditherer->frame += done;
    return done;
}
