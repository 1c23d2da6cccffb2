#include "effect/channel/mixing.h"

static onda_mix_check *check_of(const onda_effect *effect)
{
    return &((onda_mixing *)effect->state)->check;
}

onda_status onda_mixing_ready(onda_effect *effect, onda_layout layout, int left_out,
                              onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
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
    return onda_mix_check_init(check_of(effect), effect, mixer, left_out, error);
}

onda_status onda_mixing_process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    flow->used = flow->made = onda_min(flow->in_frames, flow->out_frames);
    onda_mixer_run(onda_mixer_of(effect), (void *const *)flow->out, 0,
                   (const void *const *)flow->in, 0, flow->made);
    return onda_mixing_inspect(effect, (onda_block){ONDA_DOUBLE_PLANES, flow->in, 0, flow->used},
                               error);
}

void onda_mixing_describe(const onda_effect *effect, onda_converter_options *options)
{
    const onda_mixer *mixer = onda_mixer_of(effect);
    options->out.channels = mixer->out_channels;
    options->matrix = mixer->matrix;
}

onda_status onda_mixing_inspect(onda_effect *effect, onda_block block, onda_error *error)
{
    return onda_mix_check_add(check_of(effect), block, error);
}

onda_status onda_mixing_conclude(onda_effect *effect, onda_error *error)
{
    (void)error;
    onda_mix_check_judge(check_of(effect));
    return ONDA_OK;
}

void onda_mixing_stop(onda_effect *effect)
{
    onda_mix_check_release(check_of(effect));
    onda_mixer_release(onda_mixer_of(effect));
}
