/* loudness: a filter whose gain is the difference between two ISO 226 equal-loudness contours. */
#include "effect/filter/curve.h"

enum {
    GAIN,
    REFERENCE,
    HALF_LENGTH,
};

static const onda_parameter parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .unit = "dB", .min = -50, .max = 15, .default_value = -10,
              .help = "the change at 1 kHz"},
    [REFERENCE] = {"reference", ONDA_NUMBER, .unit = "dB", .min = 50, .max = 75,
                   .default_value = 65, .help = "the listening level that the audio was made for"},
    [HALF_LENGTH] = {"n", ONDA_WHOLE_NUMBER, .min = 127, .max = 65535,
                     .help =
                         "the filter has 2n + 1 taps; by default n is 1023, or more above 48 kHz"},
};

/* Table 1 of ISO 226:2003. */
typedef struct row {
    double hertz;
    double exponent;
    double transfer_db;
    double threshold_db;
} row;

static const row rows[] = {
    {20, 0.532, -31.6, 78.5},    {25, 0.506, -27.2, 68.7},   {31.5, 0.480, -23.0, 59.5},
    {40, 0.455, -19.1, 51.1},    {50, 0.432, -15.9, 44.0},   {63, 0.409, -13.0, 37.5},
    {80, 0.387, -10.3, 31.5},    {100, 0.367, -8.1, 26.5},   {125, 0.349, -6.2, 22.1},
    {160, 0.330, -4.5, 17.9},    {200, 0.315, -3.1, 14.4},   {250, 0.301, -2.0, 11.4},
    {315, 0.288, -1.1, 8.6},     {400, 0.276, -0.4, 6.2},    {500, 0.267, 0.0, 4.4},
    {630, 0.259, 0.3, 3.0},      {800, 0.253, 0.5, 2.2},     {1000, 0.250, 0.0, 2.4},
    {1250, 0.246, -2.7, 3.5},    {1600, 0.244, -4.1, 1.7},   {2000, 0.243, -1.0, -1.3},
    {2500, 0.243, 1.7, -4.2},    {3150, 0.243, 2.5, -6.0},   {4000, 0.242, 1.2, -5.4},
    {5000, 0.242, -2.1, -1.5},   {6300, 0.245, -7.1, 6.0},   {8000, 0.254, -11.2, 12.6},
    {10000, 0.271, -10.7, 13.9}, {12500, 0.301, -3.1, 12.3},
};

/* The standard's formula 1, without the terms that do not depend on the loudness. */
static double pressure_db(const row *at, double phons)
{
    double threshold = 0.4 * pow(10, (at->threshold_db + at->transfer_db) / 10 - 9);
    double sum = 4.47e-3 * (pow(10, 0.025 * phons) - 1.15) + pow(threshold, at->exponent);
    return 10 / at->exponent * log10(sum);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    double reference = onda_value(effect, REFERENCE);
    double gain = onda_value(effect, GAIN);
    /* Far outside the range of hearing, the curve comes back to a fifth of the gain, as SoX's does.
     */
    double knots[2 * (ONDA_COUNT(rows) + 2)] = {1, gain / 5};
    knots[ONDA_COUNT(knots) - 2] = 100000;
    knots[ONDA_COUNT(knots) - 1] = gain / 5;
    for (size_t i = 0; i < ONDA_COUNT(rows); i++) {
        knots[2 * i + 2] = rows[i].hertz;
        knots[2 * i + 3] =
            pressure_db(&rows[i], reference + gain) - pressure_db(&rows[i], reference);
    }
    effect->idle = gain == 0;
    size_t half = (size_t)onda_value(effect, HALF_LENGTH);
    return effect->idle ? ONDA_OK
                        : onda_curve_start(effect, knots, ONDA_COUNT(knots) / 2, half, error);
}

const onda_effect_handler onda_loudness_effect = {
    .name = "loudness",
    .summary = "Changes the level and keeps the tonal balance as the ear hears it, by ISO 226.",
    .example = "-15",
    ONDA_PARAMETERS(parameters),
    .state_size = sizeof(onda_convolver),
    .start = start,
    ONDA_CONVOLVER_ROUTINES,
};
