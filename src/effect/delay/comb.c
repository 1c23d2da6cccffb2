#include "effect/delay/comb.h"

static size_t capacity_of(const onda_comb *comb)
{
    return 3 * comb->longest + ONDA_CHUNK;
}

double onda_comb_limit_delay(onda_effect *effect, size_t index, double usual_ms)
{
    return effect->settings[index].ceiling = fmax(onda_value(effect, index), usual_ms);
}

onda_status onda_comb_start(onda_effect *effect, double longest_ms, onda_error *error)
{
    onda_comb *comb = effect->state;
    double longest = longest_ms * effect->in.rate / 1000 + 4;
    ONDA_TRY(onda_check_memory(effect, 3 * longest, "delay", error));
    *comb = (onda_comb){.longest = (size_t)longest, .now = (size_t)longest};
    comb->history = onda_arena_alloc_planes(effect, effect->in.channels, capacity_of(comb));
    comb->last = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *comb->last);
    return comb->history && comb->last ? ONDA_OK : onda_fail_memory(error);
}

void onda_comb_transform(onda_effect *effect, const double *const *in, double *const *out,
                         size_t frames)
{
    onda_comb *comb = effect->state;
    if (comb->now + frames > capacity_of(comb)) {
        onda_copy_frames(comb->history, 0, (const double *const *)comb->history,
                         comb->now - comb->longest, effect->in.channels, comb->longest);
        comb->now = comb->longest;
    }
    double delays[ONDA_CHUNK];
    for (int c = 0; c < effect->in.channels; c++) {
        if (c == 0 || comb->lead != 0) {
            double lead = floor(c * comb->lead * comb->sweep.period + 0.5);
            onda_lfo_kernel_for(effect->kernels)->fill(&comb->sweep, lead, delays, frames);
        }
        onda_comb_kernel_for(effect->kernels)->run(comb, c, delays, in[c], out[c], (int)frames);
    }
    comb->sweep.frames += (double)frames;
    comb->now += frames;
}
