/* channels: changes the number of channels. */
#include "effect/channel/mixing.h"

static const onda_parameter parameters[] = {
    {"channels", ONDA_WHOLE_NUMBER, .min = 1, .max = ONDA_MAX_CHANNELS,
     .help = "the number of channels, by default the output's"},
};

/* The speakers that the standard downmix knows. It would drop any other. */
static const onda_layout mixable =
    ONDA_LAYOUT_7_1 | ONDA_BACK_CENTER | ONDA_FRONT_LEFT_OF_CENTER | ONDA_FRONT_RIGHT_OF_CENTER;

static onda_status start(onda_effect *effect, onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
    const onda_signal *in = &effect->in;
    int channels = (int)onda_value(effect, 0);
    channels = channels != 0 ? channels : effect->options.target_channels;
    channels = channels >= 1 && channels <= ONDA_MAX_CHANNELS ? channels : in->channels;
    ONDA_TRY(onda_mixer_init(mixer, effect->kernels, in->channels, channels, error));
    onda_layout layout = onda_layout_default(channels);
    bool by_layout = channels > 1 && channels < in->channels && !(in->layout & ~mixable) &&
                     onda_layout_matrix(in->layout, layout, NULL, mixer->matrix, NULL) == ONDA_OK;
    if (!by_layout) {
        onda_mixer_set_round_robin(mixer);
    }
    bool drops_lfe = by_layout && in->layout & ~layout & ONDA_LOW_FREQUENCY;
    int left_out = drops_lfe ? onda_layout_channels(in->layout & (ONDA_LOW_FREQUENCY - 1)) : -1;
    return onda_mixing_ready(effect, by_layout ? layout : 0, left_out, error);
}

static void state_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    (void)in;
    out->channels = (int)effect->settings[0].wanted;
}

const onda_effect_handler onda_channels_effect = {
    .name = "channels",
    .summary = "Copies channels to make more, or averages them to make fewer. A declared surround "
               "layout is folded down to two or more by the standard mix, which drops the LFE.",
    .example = "1",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .state_signals = state_signals,
    .start = start,
    ONDA_MIXING_ROUTINES,
};
