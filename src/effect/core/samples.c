#include "effect/core/samples.h"

size_t onda_flow_copy(onda_flow *flow, int channels, int64_t frames)
{
    size_t count = onda_min(flow->in_frames - flow->used, flow->out_frames - flow->made);
    count = onda_min_left(count, frames);
    onda_copy_frames(flow->out, flow->made, flow->in, flow->used, channels, count);
    flow->used += count;
    flow->made += count;
    return count;
}

void onda_pass_through(onda_effect *effect, const double *const *in, double *const *out,
                       size_t frames)
{
    if (in[0] != out[0]) {
        onda_copy_frames(out, 0, in, 0, effect->in.channels, frames);
    }
}
