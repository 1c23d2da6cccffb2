/* ladspa: runs a LADSPA plug-in, or a copy of it for each channel. */
#include "effect/core/toolkit.h"

#include <float.h>

enum {
    COMPENSATE,
    REPLICATE,
    MODULE,
};

static const onda_parameter parameters[] = {
    [COMPENSATE] = {"compensate", ONDA_SWITCH, "l",
                    .help = "take off the delay that the plug-in reports as its latency"},
    [REPLICATE] = {"replicate", ONDA_SWITCH, "r",
                   .help = "run a copy of a mono plug-in on each channel"},
    [MODULE] = {"module", ONDA_TEXT, .required = true,
                .help = "a path, or a name in the folders of LADSPA_PATH or /usr/lib/ladspa"},
};

#if ONDA_HAS_LADSPA
#include "effect/plugin/ladspa_module.h"

enum {
    BLOCK = 1024,
    AUDIO_IN = LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT,
    AUDIO_OUT = LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT,
    CONTROL_IN = LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT,
    CONTROL_OUT = LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT,
};

typedef struct ladspa_state {
    onda_ladspa_module module;
    char *const *arguments;  /* The values for the controls, ending with NULL. */
    float *controls;         /* One for each port. */
    float (*buffers)[BLOCK]; /* The inputs and then the outputs of one copy. */
    int inputs;
    int outputs;
    int copies;
    LADSPA_Handle instances[ONDA_MAX_CHANNELS];
} ladspa_state;

static bool scan_control(const char *word, double *value)
{
    const char *rest = onda_scan_number(word, value);
    return rest && !*rest && fabs(*value) <= (double)FLT_MAX;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    ladspa_state *state = effect->state;
    double value = 0;
    const char *label = effect->words[0];
    label = label && !scan_control(label, &value) ? label : NULL;
    state->arguments = effect->words + (label != NULL);
    ONDA_TRY(onda_ladspa_open(&state->module, effect, onda_word(effect, MODULE), label, error));
    const LADSPA_Descriptor *plugin = state->module.plugin;
    int controls = onda_ladspa_count_ports(plugin, CONTROL_IN);
    for (int i = 0; state->arguments[i]; i++) {
        if (i == controls || !scan_control(state->arguments[i], &value)) {
            return onda_fail_argument(
                error, effect, "%.100s takes up to %d number%s, and not '%.200s'", plugin->Label,
                controls, controls == 1 ? "" : "s", state->arguments[i]);
        }
    }
    state->inputs = onda_ladspa_count_ports(plugin, AUDIO_IN);
    state->outputs = onda_ladspa_count_ports(plugin, AUDIO_OUT);
    return ONDA_OK;
}

static onda_status set_controls(onda_effect *effect, onda_error *error)
{
    ladspa_state *state = effect->state;
    const LADSPA_Descriptor *plugin = state->module.plugin;
    char *const *argument = state->arguments;
    for (unsigned long port = 0; port < plugin->PortCount; port++) {
        if (!onda_ladspa_port_is(plugin, port, CONTROL_IN)) {
            continue;
        }
        double value = onda_ladspa_default(&plugin->PortRangeHints[port], effect->in.rate);
        if (*argument) {
            (void)scan_control(*argument++, &value);
        }
        if (isnan(value)) {
            return onda_fail_argument(error, effect,
                                      "%.100s has no default for '%.200s': give a number",
                                      plugin->Label, plugin->PortNames[port]);
        }
        state->controls[port] = (float)value;
    }
    return ONDA_OK;
}

static onda_status fit_channels(onda_effect *effect, onda_error *error)
{
    ladspa_state *state = effect->state;
    const char *label = state->module.plugin->Label;
    bool is_mono = state->inputs <= 1 && state->outputs == 1;
    state->copies = is_mono && onda_is_given(effect, REPLICATE) ? effect->in.channels : 1;
    if (state->inputs > 0 && state->inputs * state->copies != effect->in.channels) {
        return onda_fail_argument(error, effect,
                                  "%.100s takes %d-channel audio, and this is %d-channel%s", label,
                                  state->inputs, effect->in.channels, is_mono ? ": give -r" : "");
    }
    if (state->outputs < 1 || state->outputs > ONDA_MAX_CHANNELS) {
        return onda_fail_argument(error, effect, "%.100s has %d audio outputs, but needs 1 to %d",
                                  label, state->outputs, ONDA_MAX_CHANNELS);
    }
    effect->out.channels = state->outputs * state->copies;
    effect->out.layout = effect->out.channels == effect->in.channels ? effect->in.layout : 0;
    return ONDA_OK;
}

static onda_status instantiate(onda_effect *effect, int copy, onda_error *error)
{
    ladspa_state *state = effect->state;
    const LADSPA_Descriptor *plugin = state->module.plugin;
    LADSPA_Handle instance = plugin->instantiate(plugin, (unsigned long)lround(effect->in.rate));
    if (!instance) {
        return onda_fail_argument(error, effect, "%.100s would not start at %g Hz", plugin->Label,
                                  effect->in.rate);
    }
    state->instances[copy] = instance;
    int input = 0;
    int output = state->inputs;
    for (unsigned long port = 0; port < plugin->PortCount; port++) {
        float *data = &state->controls[port];
        if (onda_ladspa_port_is(plugin, port, AUDIO_IN)) {
            data = state->buffers[input++];
        } else if (onda_ladspa_port_is(plugin, port, AUDIO_OUT)) {
            data = state->buffers[output++];
        }
        plugin->connect_port(instance, port, data);
    }
    if (plugin->activate) {
        plugin->activate(instance);
    }
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    ladspa_state *state = effect->state;
    const LADSPA_Descriptor *plugin = state->module.plugin;
    for (int copy = 0; copy < ONDA_MAX_CHANNELS && state->instances[copy]; copy++) {
        if (plugin->deactivate) {
            plugin->deactivate(state->instances[copy]);
        }
        if (plugin->cleanup) {
            plugin->cleanup(state->instances[copy]);
        }
        state->instances[copy] = NULL;
    }
}

/* A plug-in reports its latency only when it runs, so run a temporary instance on silence. */
static onda_status find_latency(onda_effect *effect, onda_error *error)
{
    ladspa_state *state = effect->state;
    const LADSPA_Descriptor *plugin = state->module.plugin;
    for (unsigned long port = 0; port < plugin->PortCount; port++) {
        if (onda_ladspa_port_is(plugin, port, CONTROL_OUT) &&
            onda_same_word(plugin->PortNames[port], "latency")) {
            ONDA_TRY(instantiate(effect, 0, error));
            plugin->run(state->instances[0], BLOCK);
            double frames = fmax(round((double)state->controls[port]), 0);
            stop(effect);
            ONDA_TRY(onda_check_memory(effect, frames, "plug-in's latency", error));
            effect->latency = (int64_t)frames;
            return ONDA_OK;
        }
    }
    onda_warn_effect(effect, "%.100s reports no latency, so -l takes none off", plugin->Label);
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    ladspa_state *state = effect->state;
    ONDA_TRY(fit_channels(effect, error));
    state->controls = onda_arena_alloc(effect, state->module.plugin->PortCount, sizeof(float));
    state->buffers = onda_arena_alloc(effect, (size_t)state->inputs + (size_t)state->outputs,
                                      sizeof *state->buffers);
    if (!state->controls || !state->buffers) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(set_controls(effect, error));
    if (onda_is_given(effect, COMPENSATE)) {
        ONDA_TRY(find_latency(effect, error));
    }
    for (int copy = 0; copy < state->copies; copy++) {
        ONDA_TRY(instantiate(effect, copy, error));
    }
    effect->max_gain = 0;
    return ONDA_OK;
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    ladspa_state *state = effect->state;
    const onda_sample_kernels *convert = effect->kernels->samples;
    for (int copy = 0; copy < state->copies; copy++) {
        for (int c = 0; c < state->inputs; c++) {
            convert->to_other(state->buffers[c], in[copy + c], frames);
        }
        state->module.plugin->run(state->instances[copy], (unsigned long)frames);
        for (int c = 0; c < state->outputs; c++) {
            convert->from_other(out[copy + c], state->buffers[state->inputs + c], frames);
        }
    }
}

static void release(onda_effect *effect)
{
    onda_ladspa_close(&((ladspa_state *)effect->state)->module);
}
#else
static onda_status options(onda_effect *effect, onda_error *error)
{
    (void)effect;
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                     "ladspa: it needs a build made with the package ladspa-sdk");
}
#endif

const onda_effect_handler onda_ladspa_effect = {
    .name = "ladspa",
    .summary = "Runs a LADSPA plug-in, which needs no naming if it is alone in its module. The "
               "numbers set its controls in order, and the rest take their defaults.",
    .example = "-r filter lpf 2000",
    ONDA_PARAMETERS(parameters),
    .more_words = "[plug-in] <number>",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .runs_once = true,
    .is_provisional = true,
    .options = options,
#if ONDA_HAS_LADSPA
    .max_frames = BLOCK,
    .state_size = sizeof(ladspa_state),
    .start = start,
    .transform = transform,
    .stop = stop,
    .free = release,
#endif
};
