/* The filters of one or two poles that are given by a frequency and a width: allpass, band,
 * bandpass, bandreject, bass, equalizer, highpass, lowpass and treble. */
#include "effect/filter/biquads.h"

#define FREQUENCY(...)                                                                             \
    {                                                                                              \
        "frequency", ONDA_FREQUENCY, .unit = "Hz", .min = 0.001, .max = ONDA_MAX_RATE / 2,         \
                                     .live = true, __VA_ARGS__                                     \
    }
#define WIDTH(units, ...)                                                                          \
    {                                                                                              \
        "width",      ONDA_NUMBER,        .min = 1e-6, .max = 1e9,                                 \
        .live = true, .joins_next = true, __VA_ARGS__},                                            \
    {                                                                                              \
        "unit", ONDA_CHOICE,                                                                       \
            .choices = (units), .default_value = 1, .is_suffix = true,                             \
            .help = "Hz, kHz, octaves, Q or, for bass and treble, a slope up to 1"                 \
    }
#define GAIN                                                                                       \
    {                                                                                              \
        "gain", ONDA_NUMBER, .unit = "dB", .min = -200, .max = 200, .required = true,              \
                             .live = true, .help = "the boost or cut"                              \
    }

static const char *const hertz_first[] = {"h", "k", "o", "q", NULL};
static const char *const q_first[] = {"q", "o", "h", "k", NULL};
static const char *const slope_first[] = {"s", "h", "k", "o", "q", NULL};

/* clang-format off */
static const onda_parameter centred[] = {
    FREQUENCY(.required = true, .help = "the centre"),
    WIDTH(hertz_first, .required = true, .help = "the width between the half-power points"),
    {"skirt", ONDA_SWITCH, "c", .help = "keep the skirt gain constant, so that the peak gain is Q"},
};
static const onda_parameter resonant[] = {
    FREQUENCY(.required = true, .help = "the centre"),
    WIDTH(hertz_first, .help = "the bandwidth, by default half the frequency"),
    {"noise", ONDA_SWITCH, "n", .help = "keep the power of noise, rather than the level of a tone"},
};
static const onda_parameter passing[] = {
    FREQUENCY(.required = true, .help = "the half-power point"),
    WIDTH(q_first, .default_value = M_SQRT1_2, .help = "the width, for two poles only"),
    {"poles", ONDA_SWITCH, "12", .default_value = 2, .help = "one pole, or two (the default)"},
};
static const onda_parameter peaking[] = {
    FREQUENCY(.required = true, .help = "the centre"),
    WIDTH(q_first, .required = true, .help = "the bandwidth"),
    GAIN,
};
static const onda_parameter low_shelf[] = {
    GAIN,
    FREQUENCY(.default_value = 100, .help = "the middle of the slope"),
    WIDTH(slope_first, .default_value = 0.5, .help = "the width of the slope"),
};
static const onda_parameter high_shelf[] = {
    GAIN,
    FREQUENCY(.default_value = 3000, .help = "the middle of the slope"),
    WIDTH(slope_first, .default_value = 0.5, .help = "the width of the slope"),
};
/* clang-format on */

/* In every table the width and its unit follow the frequency. */
typedef struct tuning {
    size_t frequency_at;
    double hertz;
    double radians;
    double width;
    char unit;
    double gain_db;
    int mode; /* The switch, if there is one. */
} tuning;

static tuning read_tuning(const onda_effect *effect)
{
    const onda_parameter *table = effect->handler->parameters;
    size_t at = table[0].kind == ONDA_FREQUENCY ? 0 : 1;
    tuning t = {at, onda_value(effect, at), .width = onda_value(effect, at + 1)};
    t.radians = 2 * M_PI * t.hertz / effect->in.rate;
    t.unit = *table[at + 2].choices[(int)onda_value(effect, at + 2) - 1];
    if (at == 1 || table == peaking) {
        t.gain_db = onda_value(effect, at == 1 ? 0 : 3);
    } else if (effect->handler->parameter_count > 3) {
        t.mode = (int)onda_value(effect, 3);
    }
    return t;
}

static double q_of(tuning t)
{
    double a = onda_from_db(t.gain_db / 2);
    switch (t.unit) {
    case 'h':
        return t.hertz / t.width;
    case 'k':
        return t.hertz / (1000 * t.width);
    case 'o': /* The bilinear transform narrows a band by radians / sin(radians). */
        return 0.5 / sinh(fmin(M_LN2 / 2 * t.width * t.radians / fabs(sin(t.radians)), 25));
    case 's':
        return 1 / sqrt((a + 1 / a) * (1 / t.width - 1) + 2);
    default:
        return t.width;
    }
}

/* A two-pole resonator with no zeros, scaled for a gain of 1 at its peak or for white noise. */
static onda_biquad resonator(tuning t, bool for_noise)
{
    double q = t.unit == 'o' ? 0.5 / sinh(fmin(M_LN2 / 2 * t.width, 25)) : q_of(t);
    double a2 = fmax(exp(-t.radians / q), 1e-100);
    double a1 = -4 * a2 / (1 + a2) * cos(t.radians);
    double b0 = for_noise ? sqrt(fmax((1 + a2) * (1 + a2) - a1 * a1, 0) * (1 - a2) / (1 + a2))
                          : sqrt(fmax(1 - a1 * a1 / (4 * a2), 0)) * (1 - a2);
    return (onda_biquad){.b0 = b0, .a0 = 1, .a1 = a1, .a2 = a2};
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    const onda_parameter *table = effect->handler->parameters;
    tuning t = read_tuning(effect);
    if (table == passing && t.mode == 1 && onda_is_given(effect, 1)) {
        return onda_fail_argument(error, effect, "a filter of one pole has no width");
    }
    if (table == resonant && !onda_is_given(effect, 1)) {
        effect->settings[1].value = t.hertz / 2;
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const onda_parameter *table = effect->handler->parameters;
    tuning t = read_tuning(effect);
    double nyquist = effect->in.rate / 2;
    if (t.hertz > nyquist) {
        return onda_fail_argument(error, effect,
                                  "the frequency must be at most half the rate, %g Hz, not %g Hz",
                                  nyquist, t.hertz);
    }
    if (t.unit == 's' && t.width > 1) {
        return onda_fail_argument(error, effect, "the width as a slope must be at most 1, not %g",
                                  t.width);
    }
    effect->settings[t.frequency_at].ceiling = nyquist;
    effect->settings[t.frequency_at + 1].ceiling = t.unit == 's' ? 1 : HUGE_VAL;
    effect->idle = (t.frequency_at == 1 || table == peaking) && t.gain_db == 0;
    effect->max_gain = onda_from_db(fmax(t.gain_db, 0));
    if (table == resonant && t.mode != 0) {
        effect->max_gain = resonator(t, true).b0 / fmax(resonator(t, false).b0, 1e-9);
    }
    return onda_section_init(effect->state, effect, error);
}

static void tune(onda_effect *effect, onda_biquad_shape shape)
{
    tuning t = read_tuning(effect);
    double pole = exp(-t.radians);
    onda_biquad biquad;
    if (t.mode == 1 && shape == ONDA_LOW_PASS) {
        biquad = (onda_biquad){.b0 = 1 - pole, .a0 = 1, .a1 = -pole};
    } else if (t.mode == 1 && shape == ONDA_HIGH_PASS) {
        biquad = (onda_biquad){(1 + pole) / 2, -(1 + pole) / 2, .a0 = 1, .a1 = -pole};
    } else if (effect->handler->parameters == resonant) {
        biquad = resonator(t, t.mode != 0);
    } else {
        shape = t.mode == 1 && shape == ONDA_BAND_PASS ? ONDA_BAND_PASS_SKIRT : shape;
        biquad = onda_biquad_design(shape, t.radians, q_of(t), t.gain_db);
    }
    onda_section_tune(effect->state, biquad);
}

#define FILTER(effect_name, shape, table, count, words, text)                                      \
    static void update_##effect_name(onda_effect *effect)                                          \
    {                                                                                              \
        tune(effect, shape);                                                                       \
    }                                                                                              \
    const onda_effect_handler onda_##effect_name##_effect = {.name = #effect_name,                 \
                                                             .summary = (text),                    \
                                                             .example = (words),                   \
                                                             .parameters = (table),                \
                                                             .parameter_count = (count),           \
                                                             .options = options,                   \
                                                             .start = start,                       \
                                                             .update = update_##effect_name,       \
                                                             ONDA_BIQUAD_ROUTINES}

FILTER(allpass, ONDA_ALL_PASS, centred, 3, "1k 0.7q",
       "Shifts the phase around a frequency, without changing any level.");
FILTER(band, ONDA_BAND_PASS, resonant, 4, "-n 1k 200", "Passes a band through a resonator.");
FILTER(bandpass, ONDA_BAND_PASS, centred, 4, "800 1o", "Passes a band, with two poles.");
FILTER(bandreject, ONDA_NOTCH, centred, 3, "50 10q", "Takes out a band, with two poles.");
FILTER(bass, ONDA_LOW_SHELF, low_shelf, 4, "+6 120", "Boosts or cuts the low frequencies.");
FILTER(equalizer, ONDA_PEAK, peaking, 4, "3k 1.5q -4", "Boosts or cuts a band.");
FILTER(highpass, ONDA_HIGH_PASS, passing, 4, "80", "Takes out the low frequencies.");
FILTER(lowpass, ONDA_LOW_PASS, passing, 4, "-1 5k", "Takes out the high frequencies.");
FILTER(treble, ONDA_HIGH_SHELF, high_shelf, 4, "-4", "Boosts or cuts the high frequencies.");
