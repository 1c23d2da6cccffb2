#include "effect/channel/mixing.h"

void onda_mixing_ready(onda_effect *effect, onda_layout layout)
{
    onda_mixer *mixer = effect->state;
    onda_mixer_update(mixer);
    effect->idle = mixer->is_identity;
    if (!effect->idle) {
        effect->out.channels = mixer->out_channels;
        effect->out.layout = layout;
        effect->out.precision = mixer->is_whole ? effect->in.precision : ONDA_FULL_PRECISION;
    }
}

onda_status onda_mixing_process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    onda_mixer_run(effect->state, (void *const *)flow->out, 0, (const void *const *)flow->in, 0,
                   onda_flow_evenly(flow));
    return ONDA_OK;
}

void onda_mixing_stop(onda_effect *effect)
{
    onda_mixer_release(effect->state);
}
