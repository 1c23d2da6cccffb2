/* The filters that are given by their coefficients: biquad, deemph and riaa. */
#include "effect/filter/biquads.h"

#define COEFFICIENT(name, text)                                                                    \
    {                                                                                              \
        name, ONDA_NUMBER, .min = -1e9, .max = 1e9, .required = true, .help = (text)               \
    }

static const onda_parameter parameters[] = {
    COEFFICIENT("b0", "the coefficient of x[n]"),
    COEFFICIENT("b1", "the coefficient of x[n-1]"),
    COEFFICIENT("b2", "the coefficient of x[n-2]"),
    COEFFICIENT("a0", "the coefficient of y[n], which must not be 0"),
    COEFFICIENT("a1", "the coefficient of y[n-1]"),
    COEFFICIENT("a2", "the coefficient of y[n-2]"),
};

static onda_status begin(onda_effect *effect, onda_biquad biquad, onda_error *error)
{
    ONDA_TRY(onda_section_init(effect->state, effect, error));
    onda_section_tune(effect->state, biquad);
    return ONDA_OK;
}

static onda_status start_biquad(onda_effect *effect, onda_error *error)
{
    onda_biquad given = {onda_value(effect, 0), onda_value(effect, 1), onda_value(effect, 2),
                         onda_value(effect, 3), onda_value(effect, 4), onda_value(effect, 5)};
    if (fabs(given.a0) < 1e-9) {
        return onda_fail_argument(error, effect, "a0 must not be 0");
    }
    double a2 = given.a2 / given.a0;
    if (fabs(a2) > 1 || fabs(given.a1 / given.a0) > 1 + a2 + 1e-12) {
        onda_warn_effect(effect, "the filter is unstable, so its output will grow");
    }
    return begin(effect, given, error);
}

/* A standard curve, fitted for one rate. The fits match SoX's frequency responses. */
typedef struct fit {
    double rate;
    onda_biquad biquad;
} fit;

static onda_status start_fit(onda_effect *effect, const fit *fits, const char *rates,
                             onda_error *error)
{
    for (; fits->rate != 0; fits++) {
        if (fits->rate == effect->in.rate) {
            return begin(effect, fits->biquad, error);
        }
    }
    return onda_fail_argument(error, effect, "the rate must be %s Hz, not %g", rates,
                              effect->in.rate);
}

/* Time constants of 50 and 15 microseconds. */
static onda_status start_deemph(onda_effect *effect, onda_error *error)
{
    static const fit fits[] = {
        {44100,
         {0.460350778863, -0.284408211912, 0.033888772291, 1, -1.054291462786, 0.264122802028}},
        {48000,
         {0.447692738526, -0.304337289843, 0.041148110448, 1, -1.108189000065, 0.292692559197}},
        {.rate = 0}};
    return start_fit(effect, fits, "44100 or 48000", error);
}

/* Time constants of 3180, 318 and 75 microseconds, and 0 dB at 1 kHz. At the two highest rates,
 * which SoX lacks, the fits are within 0.02 dB of that curve up to 40 kHz. */
static onda_status start_riaa(onda_effect *effect, onda_error *error)
{
    static const fit fits[] = {
        {44100, {0.238061223263, -0.171854540196, -0.044291779686, 1, -1.700724, 0.702938152426}},
        {48000, {0.219737823086, -0.166023373682, -0.036174495424, 1, -1.7327655, 0.734553443623}},
        {88200, {0.126710635205, -0.107445258794, -0.014288296605, 1, -1.8554648, 0.855972139253}},
        {96000, {0.117147821031, -0.099989542842, -0.012940091061, 1, -1.8666083, 0.867038287256}},
        {176400,
         {0.065292234184, -0.05679321724, -0.007215591778, 1, -1.925419087051, 0.925548750491}},
        {192000,
         {0.060238616473, -0.052603672434, -0.006548234371, 1, -1.931275460245, 0.931385249832}},
        {.rate = 0}};
    const double bass_db = 19.9106;
    effect->max_gain = onda_from_db(bass_db);
    return start_fit(effect, fits, "44100, 48000, 88200, 96000, 176400 or 192000", error);
}

const onda_effect_handler onda_biquad_effect = {
    .name = "biquad",
    .summary = "Filters by (b0 + b1/z + b2/z^2) / (a0 + a1/z + a2/z^2).",
    .example = "0.2 0.3 0.1 1 -0.4 0.1",
    ONDA_PARAMETERS(parameters),
    .start = start_biquad,
    ONDA_BIQUAD_ROUTINES,
};

const onda_effect_handler onda_deemph_effect = {
    .name = "deemph",
    .summary = "Undoes the pre-emphasis of some CDs and DATs, at 44100 or 48000 Hz.",
    .start = start_deemph,
    ONDA_BIQUAD_ROUTINES,
};

const onda_effect_handler onda_riaa_effect = {
    .name = "riaa",
    .summary = "Applies the playback curve of vinyl records, at 44100, 48000, 88200, 96000, 176400 "
               "or 192000 Hz.",
    .start = start_riaa,
    ONDA_BIQUAD_ROUTINES,
};
