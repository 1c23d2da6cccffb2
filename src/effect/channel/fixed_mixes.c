/* avg, oops and swap: mixes that need no list of channels. */
#include "effect/channel/mixing.h"

static onda_status start_swap(onda_effect *effect, onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
    int channels = effect->in.channels;
    ONDA_TRY(onda_mixer_init(mixer, effect->kernels, channels, channels, error));
    for (int c = 0; c < channels; c++) {
        mixer->matrix[c * channels + ((c ^ 1) < channels ? c ^ 1 : c)] = 1;
    }
    return onda_mixing_ready(effect, effect->in.layout, -1, error);
}

static onda_status start_oops(onda_effect *effect, onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
    int channels = effect->in.channels;
    if (channels < 2) {
        return onda_fail_argument(error, effect, "the audio must be stereo, not mono");
    }
    ONDA_TRY(onda_mixer_init(mixer, effect->kernels, channels, 2, error));
    for (int out = 0; out < 2; out++) {
        mixer->matrix[out * channels] = 1;
        mixer->matrix[out * channels + 1] = -1;
    }
    return onda_mixing_ready(effect, 0, -1, error);
}

static const onda_parameter avg_parameters[] = {
    {"side", ONDA_SWITCH, "lr", .help = "use only the left channels, or only the right"},
};

/* With -l or -r, only that side's channels are mixed or filled. */
static onda_status start_avg(onda_effect *effect, onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
    int side = (int)onda_value(effect, 0);
    int in = effect->in.channels;
    int out = effect->options.target_channels;
    out = out != 0 ? out : (in == 1 ? 2 : in / 2);
    if (in == 3 || in > 4 || out == 3 || out > 4 || in == out) {
        return onda_fail_argument(
            error, effect, "it goes between 1, 2 and 4 channels, not from %d to %d", in, out);
    }
    ONDA_TRY(onda_mixer_init(mixer, effect->kernels, in, out, error));
    int wide = in > out ? in : out;
    int narrow = in > out ? out : in;
    int step = side != 0 ? 2 : 1;
    for (int k = 0; k < wide / step; k++) {
        int many = k * step + (side == 2);
        int few = k % narrow;
        if (in > out) {
            mixer->matrix[few * in + many] = (double)(narrow * step) / wide;
        } else {
            mixer->matrix[many * in + few] = 1;
        }
    }
    return onda_mixing_ready(effect, 0, -1, error);
}

const onda_effect_handler onda_swap_effect = {
    .name = "swap",
    .summary = "Swaps the channels of each pair.",
    .start = start_swap,
    ONDA_MIXING_ROUTINES,
};

static void state_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    (void)effect;
    (void)in;
    out->channels = 2;
}

const onda_effect_handler onda_oops_effect = {
    .name = "oops",
    .summary = "Puts left minus right on both channels, which removes what is in the centre, such "
               "as a voice.",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_CHANNELS,
    .state_signals = state_signals,
    .start = start_oops,
    ONDA_MIXING_ROUTINES,
};

const onda_effect_handler onda_avg_effect = {
    .name = "avg",
    .summary = "Converts between 1, 2 and 4 channels by averaging or copying. It makes as many as "
               "the output asks for. Otherwise it halves them, or makes mono stereo.",
    .example = "-l",
    ONDA_PARAMETERS(avg_parameters),
    .changes = ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .start = start_avg,
    ONDA_MIXING_ROUTINES,
};
