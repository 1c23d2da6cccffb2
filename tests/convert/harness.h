/* Runs converters over interleaved doubles. */
#ifndef TESTS_CONVERT_HARNESS_H
#define TESTS_CONVERT_HARNESS_H

#include "support/support.h"

#define RATES(from, to)                                                                            \
    .size = sizeof(onda_converter_options), .in = {ONDA_F64, 1, 0, from},                          \
    .out = {ONDA_F64, 1, 0, to}

static inline onda_converter *create(const onda_converter_options *options)
{
    onda_converter *converter = NULL;
    onda_error error;
    assert_ok(onda_converter_create(&converter, options, &error));
    return converter;
}

/* Converts a whole stream in one call. The caller frees the result. */
static inline void *convert(const onda_converter_options *options, const void *in, size_t frames,
                            size_t *made)
{
    onda_converter *converter = create(options);
    size_t room = (size_t)((double)frames * options->out.rate / options->in.rate) + 2;
    size_t frame_bytes = (size_t)options->out.channels * ONDA_SAMPLE_BYTES(options->out.format);
    char *out = allocate(room, frame_bytes);
    *made = onda_converter_process(converter, in, frames, NULL, out, room);
    *made += onda_converter_flush(converter, out + *made * frame_bytes, room - *made);
    onda_converter_free(converter);
    return out;
}

static inline double tone_at(double cycles)
{
    return 0.5 * sin(2 * M_PI * (cycles - floor(cycles)));
}

/* Makes a sine, which the caller frees. `frequency` is in cycles per frame. */
static inline double *make_tone(double frequency, size_t frames)
{
    double *tone = allocate(frames, sizeof *tone);
    for (size_t i = 0; i < frames; i++) {
        tone[i] = tone_at(frequency * (double)i);
    }
    return tone;
}

typedef struct tone_fit {
    double gain_db;
    double delay_frames;
    double residual_db; /* The level of noise and distortion, relative to the input tone. */
    double all_db;
} tone_fit;

/* Fits a sine to the middle half of `y` by least squares. */
static inline tone_fit fit_tone(const double *y, size_t frames, double frequency)
{
    double sums[5] = {0};
    for (size_t i = frames / 4; i < frames * 3 / 4; i++) {
        double s = tone_at(frequency * (double)i);
        double c = tone_at(frequency * (double)i + 0.25);
        const double terms[] = {s * s, s * c, c * c, s * y[i], c * y[i]};
        for (size_t t = 0; t < COUNT(sums); t++) {
            sums[t] += terms[t];
        }
    }
    double determinant = sums[0] * sums[2] - sums[1] * sums[1];
    double a = (sums[3] * sums[2] - sums[4] * sums[1]) / determinant;
    double b = (sums[4] * sums[0] - sums[3] * sums[1]) / determinant;
    double rest = 0;
    double all = 0;
    for (size_t i = frames / 4; i < frames * 3 / 4; i++) {
        rest += pow(y[i] - a * tone_at(frequency * (double)i) -
                        b * tone_at(frequency * (double)i + 0.25),
                    2);
        all += y[i] * y[i];
    }
    double tone_energy = 0.125 * (double)frames / 2;
    return (tone_fit){20 * log10(hypot(a, b)), -atan2(b, a) / (2 * M_PI * frequency),
                      10 * log10(rest / tone_energy), 10 * log10(all / tone_energy)};
}

#endif
