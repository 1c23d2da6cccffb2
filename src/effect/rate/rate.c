/* rate: changes the sample rate with the converter. */
#include "convert/resample/resampler.h"
#include "effect/core/toolkit.h"
#include "effect/rate/cache.h"

enum {
    QUALITY,
    NAMED_PHASE,
    PHASE,
    STEEP,
    BANDWIDTH,
    ALIASING,
    RATE,
};
enum {
    QUICK = 1,
    LOW,
    MEDIUM,
    HIGH,
    VERY_HIGH,
};

static const onda_parameter parameters[] = {
    [QUALITY] = {"quality", ONDA_SWITCH, "qlmhv", .default_value = HIGH,
                 .help = "quick, low, medium, high (the default) or very high quality"},
    [NAMED_PHASE] = {"response", ONDA_SWITCH, "MIL",
                     .help = "minimum, intermediate or linear (the default) phase"},
    [PHASE] = {"phase", ONDA_NUMBER, "p", .max = 100, .default_value = -1,
               .help = "0 is minimum, 25 intermediate, 50 linear and 100 maximum"},
    [STEEP] = {"steep", ONDA_SWITCH, "s", .help = "a band-width of 99 %"},
    [BANDWIDTH] = {"bandwidth", ONDA_NUMBER, "b", .unit = "%", .min = 74, .max = 99.7,
                   .help = "the -3 dB point, in place of 95 %"},
    [ALIASING] = {"aliasing", ONDA_SWITCH, "a", .help = "allow aliasing above the pass band"},
    [RATE] = {"rate", ONDA_FREQUENCY, .unit = "Hz", .min = ONDA_MIN_RATE, .max = ONDA_MAX_RATE,
              .help = "the new rate, by default the output's"},
};

typedef struct rate_state {
    onda_converter *converter;
    onda_converter_options request;
} rate_state;

/* Translates the parameters into converter options, and rejects contradictory ones. */
static onda_status choose_filter(const onda_effect *effect, onda_converter_options *filter,
                                 onda_error *error)
{
    static const onda_quality qualities[] = {ONDA_QUALITY_QUICK, ONDA_QUALITY_LOW,
                                             ONDA_QUALITY_MEDIUM, ONDA_QUALITY_HIGH,
                                             ONDA_QUALITY_VERY_HIGH};
    int quality = (int)onda_value(effect, QUALITY);
    double named_phase = 25 * (onda_value(effect, NAMED_PHASE) - 1);
    double phase = onda_value(effect, PHASE);
    double percent = onda_value(effect, BANDWIDTH);
    bool steep = onda_value(effect, STEEP) != 0;
    bool aliasing = onda_value(effect, ALIASING) != 0;
    const char *fault = NULL;
    if (named_phase >= 0 && phase >= 0 && named_phase != phase) {
        fault = "give -p or one of -M, -I and -L, not both";
    } else if (steep && percent != 0 && percent != 99) {
        fault = "give -s or -b, not both";
    }
    phase = phase >= 0 ? phase : (named_phase >= 0 ? named_phase : 50);
    percent = steep ? 99 : percent;
    if (quality < MEDIUM && (phase != 50 || percent != 0 || aliasing)) {
        fault = "-q and -l take no phase, band-width or aliasing option";
    } else if (aliasing && percent != 0 && percent < 85) {
        fault = "with -a the bandwidth must be at least 85 %";
    }
    if (fault) {
        return onda_fail_argument(error, effect, "%s", fault);
    }
    filter->quality = qualities[quality - 1];
    filter->phase = phase / 50 - 1;
    filter->bandwidth = percent / 100;
    /* With aliasing allowed, the stop band starts as far above the Nyquist frequency as the pass
     * band ends below it. */
    filter->stopband = aliasing ? 2 - (percent != 0 ? percent / 100 : 0.95) : 0;
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    onda_converter_options filter = {0};
    return choose_filter(effect, &filter, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const onda_signal *in = &effect->in;
    double rate = onda_value(effect, RATE);
    rate = rate != 0 ? rate : effect->options.target_rate;
    effect->idle = rate == 0 || rate == in->rate;
    if (effect->idle) {
        return ONDA_OK;
    }
    effect->out.rate = rate;
    effect->time_scale = rate / in->rate;
    effect->max_gain = 1 / 0.705; /* SoX's allowance for peaks between the samples. */
    effect->out.frames = onda_resampled_length(in->frames, in->rate, rate);
    rate_state *state = effect->state;
    state->request =
        (onda_converter_options){.size = sizeof state->request,
                                 .in = {ONDA_F64 | ONDA_PLANAR, in->channels, 0, in->rate},
                                 .out = {ONDA_F64 | ONDA_PLANAR, in->channels, 0, rate}};
    ONDA_TRY(choose_filter(effect, &state->request, error));
    if (effect->is_fused) {
        return ONDA_OK;
    }
    return onda_cache_take(effect->options.cache, &state->converter, &state->request, error);
}

static void describe_conversion(const onda_effect *effect, onda_converter_options *options)
{
    options->out.rate = effect->out.rate;
    (void)choose_filter(effect, options, NULL); /* Starting has checked the parameters. */
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    rate_state *state = effect->state;
    flow->made = onda_converter_process(state->converter, flow->in, flow->in_frames, &flow->used,
                                        (void *)flow->out, flow->out_frames);
    return ONDA_OK;
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    rate_state *state = effect->state;
    flow->made = onda_converter_flush(state->converter, (void *)flow->out, flow->out_frames);
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    rate_state *state = effect->state;
    onda_cache_return(effect->options.cache, state->converter, &state->request);
    state->converter = NULL;
}

static void state_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    (void)in;
    out->rate = effect->settings[RATE].wanted;
}

const onda_effect_handler onda_rate_effect = {
    .name = "rate",
    .summary = "Changes the sample rate.",
    .example = "-v 48k",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_RATE | ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .commutes_with = ONDA_CHANGES_CHANNELS,
    .state_size = sizeof(rate_state),
    .options = options,
    .state_signals = state_signals,
    .start = start,
    .describe_conversion = describe_conversion,
    .process = process,
    .drain = drain,
    .stop = stop,
};
