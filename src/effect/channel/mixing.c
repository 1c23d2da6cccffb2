#include "effect/channel/mixing.h"

void onda_mixing_ready(onda_effect *effect, onda_layout layout)
{
    onda_mixer *mixer = effect->state;
    onda_mixer_update(mixer);
    effect->idle = mixer->is_identity;
    for (int out = 0; out < mixer->out_channels; out++) {
        double sum = 0;
        for (int in = 0; in < mixer->in_channels; in++) {
            sum += fabs(mixer->matrix[out * mixer->in_channels + in]);
        }
        effect->max_gain = fmax(effect->max_gain, sum);
    }
    if (!effect->idle) {
        effect->out.channels = mixer->out_channels;
        effect->out.layout = layout;
        effect->out.precision = mixer->is_whole ? effect->in.precision : ONDA_FULL_PRECISION;
    }
}

onda_status onda_mixing_process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    flow->used = flow->made = onda_min(flow->in_frames, flow->out_frames);
    onda_mixer_run(effect->state, (void *const *)flow->out, 0, (const void *const *)flow->in, 0,
                   flow->made);
    return ONDA_OK;
}

void onda_mixing_describe(const onda_effect *effect, onda_converter_options *options)
{
    const onda_mixer *mixer = effect->state;
    options->out.channels = mixer->out_channels;
    options->matrix = mixer->matrix;
}

void onda_mixing_stop(onda_effect *effect)
{
    onda_mixer_release(effect->state);
}
