/* stat: figures of all the samples as one interleaved stream, in the layout that scripts parse. */
#include "dsp/approximate.h"
#include "effect/analysis/accumulators.h"
#include "effect/analysis/spectra.h"
#include "effect/support/report.h"

enum {
    SPECTRUM_SIZE = 4096,
    DUMP_COLUMNS = 6,
};

typedef struct stat_state {
    onda_report report;
    onda_accumulators samples;
    onda_accumulators steps;
    int64_t count;
    double last;
    onda_spectra spectra;
    double *fft_input; /* Samples collected for the next spectrum. */
} stat_state;

enum {
    SCALE,
    RMS,
    SPECTRA,
    VOLUME,
    DUMP,
    JSON,
};

static const onda_parameter parameters[] = {
    [SCALE] = {"scale", ONDA_NUMBER, "s", .min = 1e-9, .max = 1e18, .default_value = INT32_MAX,
               .help = "what the samples, as 32-bit integers, are divided by"},
    [RMS] = {"rms", ONDA_SWITCH, .long_option = "-rms",
             .help = "give the amplitudes as multiples of the RMS"},
    [SPECTRA] = {"spectra", ONDA_SWITCH, .long_option = "-freq",
                 .help = "first list the frequency and power of each bin, for every 4096 samples"},
    [VOLUME] = {"volume", ONDA_SWITCH, "v",
                .help = "print only the largest factor for vol that does not clip"},
    [DUMP] = {"dump", ONDA_SWITCH, "d", .help = "first list the samples in hexadecimal"},
    [JSON] = {"json", ONDA_SWITCH, "j", .help = "print the figures as JSON"},
};

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_is_given(effect, JSON) &&
        (onda_is_given(effect, SPECTRA) || onda_is_given(effect, DUMP))) {
        return onda_fail_argument(error, effect, "-freq and -d have no JSON form: leave out -j");
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    stat_state *state = effect->state;
    *state = (stat_state){.samples = ONDA_EMPTY_ACCUMULATORS, .steps = ONDA_EMPTY_ACCUMULATORS};
    if (onda_is_given(effect, SPECTRA)) {
        ONDA_TRY(
            onda_spectra_init(&state->spectra, effect, SPECTRUM_SIZE, 1, sizeof(double), error));
        state->fft_input = onda_arena_alloc(effect, SPECTRUM_SIZE, sizeof(double));
        if (!state->fft_input) {
            return onda_fail_memory(error);
        }
    }
    return onda_report_open(&state->report, effect, error);
}

static void list_spectrum(onda_effect *effect)
{
    stat_state *state = effect->state;
    const double *power = onda_spectra_of(&state->spectra, state->fft_input);
    /* SoX rounds the frequencies to floats, and its callers compare the digits. */
    float bin_hertz = (float)(effect->in.rate / SPECTRUM_SIZE);
    for (int k = 0; k < SPECTRUM_SIZE / 2; k++) {
        float frequency = (float)k * bin_hertz;
        onda_report_add(&state->report, "%f  %f\n", (double)frequency, power[k]);
    }
    memset(state->fft_input, 0, SPECTRUM_SIZE * sizeof(double));
}

static void list_sample(onda_effect *effect, double sample, int64_t index)
{
    stat_state *state = effect->state;
    if (onda_is_given(effect, DUMP)) {
        int32_t integer = (int32_t)onda_clamp(round(sample * 0x1p31), INT32_MIN, INT32_MAX);
        onda_report_add(&state->report, "%08x %s", (unsigned)integer,
                        (index + 1) % DUMP_COLUMNS ? "" : "\n");
    }
    if (state->fft_input) {
        state->fft_input[index % SPECTRUM_SIZE] = sample;
        if ((index + 1) % SPECTRUM_SIZE == 0) {
            list_spectrum(effect);
        }
    }
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    stat_state *state = effect->state;
    const onda_accumulators_kernel *kernel = onda_accumulators_kernel_for(effect->kernels);
    size_t channels = (size_t)effect->in.channels;
    kernel->steps(&state->steps, in[0], state->count > 0 ? &state->last : in[0], 1);
    kernel->steps(&state->steps, in[0] + 1, in[channels - 1], frames - 1);
    for (size_t c = 0; c < channels; c++) {
        kernel->samples(&state->samples, in[c], frames);
        if (c > 0) {
            kernel->steps(&state->steps, in[c], in[c - 1], frames);
        }
    }
    for (size_t i = 0; (state->fft_input || onda_is_given(effect, DUMP)) && i < frames * channels;
         i++) {
        list_sample(effect, in[i % channels][i / channels], state->count + (int64_t)i);
    }
    state->last = in[channels - 1][frames - 1];
    state->count += (int64_t)(frames * channels);
    onda_pass_through(effect, in, out, frames);
}

/* 8-bit data that is read with the wrong encoding crowds the ends of the range. */
static void hint_at_encoding(stat_state *state)
{
    double loud = state->samples.loud;
    double quiet = (double)state->count - loud;
    if (state->samples.max < 0) {
        onda_report_add(&state->report, "\nProbably text, not sound\n");
    } else if (loud >= 3 * quiet) {
        onda_report_add(&state->report, "\nTry: -t raw -e unsigned-integer -b 8 \n");
    } else if (2 * loud >= quiet && loud <= 2 * quiet) {
        onda_report_add(&state->report, "\nTry: -t raw -e mu-law -b 8 \n");
    } else if (3 * loud > quiet) {
        onda_report_add(&state->report, "\nCan't guess the type\n");
    }
}

static void print_figures(onda_effect *effect, double volume)
{
    stat_state *state = effect->state;
    const onda_accumulators *samples = &state->samples;
    const onda_accumulators *steps = &state->steps;
    double count = fmax((double)state->count, 1);
    double gaps = fmax(count - 1, 1);
    double rms = sqrt(samples->squares / count);
    double scale = 0x1p31 / onda_value(effect, SCALE);
    bool by_rms = onda_is_given(effect, RMS);
    double unit = by_rms && rms > 0 ? 1 / rms : scale;
    double radians = rms > 0 ? sqrt(steps->squares / samples->squares) : 0;
    const struct {
        const char *label;
        const char *key;
        int decimals;
        double value;
    } rows[] = {
        {"Samples read:", "samples_read", 0, (double)state->count},
        {"Length (seconds):", "length", 6,
         (double)state->count / effect->in.channels / effect->in.rate},
        {by_rms ? "Scaled by rms:" : "Scaled by:", by_rms ? "scaled_by_rms" : "scaled_by",
         by_rms ? 6 : 1, by_rms ? rms * scale : onda_value(effect, SCALE)},
        {"Maximum amplitude:", "maximum_amplitude", 6, unit * samples->max},
        {"Minimum amplitude:", "minimum_amplitude", 6, unit * samples->min},
        {"Midline amplitude:", "midline_amplitude", 6, unit * (samples->min + samples->max) / 2},
        {"Mean    norm:", "mean_norm", 6, unit * samples->magnitudes / count},
        {"Mean    amplitude:", "mean_amplitude", 6, unit * samples->sum / count},
        {"RMS     amplitude:", "rms_amplitude", 6, unit * rms},
        {"Maximum delta:", "maximum_delta", 6, unit * steps->max},
        {"Minimum delta:", "minimum_delta", 6, unit * steps->min},
        {"Mean    delta:", "mean_delta", 6, unit * steps->sum / gaps},
        {"RMS     delta:", "rms_delta", 6, unit * sqrt(steps->squares / gaps)},
        {"Rough   frequency:", "rough_frequency", 0, floor(radians * effect->in.rate / (2 * M_PI))},
        {"Volume adjustment:", "volume_adjustment", 3, volume},
    };
    for (size_t i = 0; i < ONDA_COUNT(rows); i++) {
        if (onda_is_given(effect, JSON)) {
            onda_report_member(&state->report, i ? ",\n  " : "{\n  ", rows[i].key, rows[i].value);
        } else if (isfinite(rows[i].value)) {
            onda_report_add(&state->report, "%-18s %12.*f\n", rows[i].label, rows[i].decimals,
                            rows[i].value);
        }
    }
    if (onda_is_given(effect, JSON)) {
        onda_report_add(&state->report, "\n}\n");
    } else if (state->count > 0) {
        hint_at_encoding(state);
    }
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    stat_state *state = effect->state;
    if (state->count == 0) {
        state->samples = state->steps = (onda_accumulators){0};
    }
    if (state->fft_input && state->count % SPECTRUM_SIZE != 0) {
        list_spectrum(effect);
    }
    if (onda_is_given(effect, DUMP)) {
        onda_report_add(&state->report, "\n\n");
    }
    double peak = fmax(state->samples.max, -state->samples.min);
    double volume = peak > 0 ? INT32_MAX / 0x1p31 / peak : HUGE_VAL;
    if (onda_is_given(effect, VOLUME) && peak > 0 && !onda_is_given(effect, JSON)) {
        onda_report_add(&state->report, "%.3f\n", volume);
    } else {
        print_figures(effect, volume);
    }
    return onda_report_finish(&state->report, error);
}

static void stop(onda_effect *effect)
{
    onda_spectra_release(&((stat_state *)effect->state)->spectra);
}

const onda_effect_handler onda_stat_effect = {
    .name = "stat",
    .summary = "Reports the amplitudes, the steps between samples and a rough frequency, taking "
               "all channels as one stream. The audio passes unchanged.",
    ONDA_PARAMETERS(parameters),
    .needs_finite = true,
    .runs_once = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(stat_state),
    .options = options,
    .start = start,
    .transform = transform,
    .conclude = conclude,
    .stop = stop,
};
