#include "effect/delay/loop.h"

#include "base/planes.h"

static size_t capacity_of(const onda_loop *loop)
{
    return 3 * loop->longest + ONDA_CHUNK;
}

onda_status onda_loop_start(onda_effect *effect, double longest_ms, onda_error *error)
{
    onda_loop *loop = effect->state;
    double longest = longest_ms * effect->in.rate / 1000 + 4;
    ONDA_TRY(onda_check_memory(effect, 3 * longest, "delay", error));
    *loop = (onda_loop){.longest = (size_t)longest, .now = (size_t)longest};
    loop->history = onda_allot_planes(effect, effect->in.channels, capacity_of(loop));
    loop->last = onda_allot(effect, (size_t)effect->in.channels, sizeof *loop->last);
    return loop->history && loop->last ? ONDA_OK : onda_fail_memory(error);
}

static inline __attribute__((always_inline)) void run_channel(const onda_loop *shared, int channel,
                                                              const double *delays,
                                                              const double *in, double *out,
                                                              int frames, onda_interpolation how)
{
    const onda_loop loop = *shared;
    double *w = loop.history[channel] + loop.now;
    double delayed = loop.last[channel];
    for (int i = 0; loop.lags && i < frames; i++) {
        w[i] = loop.feedback == 0 ? loop.into * in[i] : loop.into * in[i] + loop.feedback * delayed;
        delayed = onda_delayed(w, i, delays[i], how);
        out[i] = loop.direct * in[i] + loop.wet * delayed;
    }
    for (int i = 0; !loop.lags && i < frames; i++) {
        w[i] = loop.into * in[i] + loop.feedback * onda_delayed(w, i, delays[i], how);
        out[i] = loop.inner * w[i];
    }
    loop.last[channel] = delayed;
}

void onda_loop_transform(onda_effect *effect, const double *const *in, double *const *out,
                         size_t frames)
{
    onda_loop *loop = effect->state;
    if (loop->now + frames > capacity_of(loop)) {
        onda_planes_copy((void *const *)loop->history, 0, (const void *const *)loop->history,
                         loop->now - loop->longest, effect->in.channels, loop->longest,
                         sizeof(double));
        loop->now = loop->longest;
    }
    double delays[ONDA_CHUNK];
    for (int c = 0; c < effect->in.channels; c++) {
        if (c == 0 || loop->lead != 0) {
            double lead = floor(c * loop->lead * loop->sweep.period + 0.5);
            onda_lfo_kernel_for(effect->kernels)->fill(&loop->sweep, lead, delays, frames);
        }
        if (loop->interpolation == ONDA_NEAREST) {
            run_channel(loop, c, delays, in[c], out[c], (int)frames, ONDA_NEAREST);
        } else if (loop->interpolation == ONDA_LINEAR) {
            run_channel(loop, c, delays, in[c], out[c], (int)frames, ONDA_LINEAR);
        } else {
            run_channel(loop, c, delays, in[c], out[c], (int)frames, ONDA_QUADRATIC);
        }
    }
    loop->sweep.frames += (double)frames;
    loop->now += frames;
}
