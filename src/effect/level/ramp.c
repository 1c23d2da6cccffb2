#include "effect/level/ramp.h"

#include <math.h>

void onda_ramp_start(onda_ramp *ramp, onda_effect *effect, double gain)
{
    *ramp = (onda_ramp){.target = gain};
    effect->idle = gain == 1;
    if (gain != floor(gain)) {
        effect->out.precision = ONDA_FULL_PRECISION;
    }
}

void onda_ramp_process(onda_ramp *ramp, const onda_effect *effect, double gain, onda_flow *flow)
{
    if (gain != ramp->target) {
        double present = ramp->target + ramp->slope * (double)ramp->frames_left;
        double frames = ceil(effect->in.rate / 100);
        *ramp = (onda_ramp){gain, (present - gain) / frames, (size_t)frames};
    }
    size_t frames = onda_flow_evenly(flow);
    size_t moving = onda_min(frames, ramp->frames_left);
    for (int c = 0; c < effect->in.channels; c++) {
        for (size_t i = 0; i < moving; i++) {
            flow->out[c][i] =
                flow->in[c][i] * (gain + ramp->slope * (double)(ramp->frames_left - i));
        }
        onda_term term = {gain, c};
        effect->kernels->vector->mix(flow->out[c] + moving, (const void *const *)flow->in, moving,
                                     &term, 1, frames - moving);
    }
    ramp->frames_left -= moving;
}
