#include "effect/loudness/weighting.h"

#include <string.h>

/* The standard gives the filter at this rate only, in its tables 1 and 2. */
static const double standard_rate = 48000;
static const onda_biquad standard_shelf = {
    1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585};
static const onda_biquad standard_high_pass = {1, -2, 1, 1, -1.99004745483398, 0.99007225036621};

/* With s = (1 - 1/z) / (1 + 1/z), the polynomial c0 + c1/z + c2/z^2 is proportional to
 * (c0 + c1 + c2) + 2 (c0 - c2) s + (c0 - c1 + c2) s^2. This multiplies s by `scale`. */
static void scale_frequencies(double *c0, double *c1, double *c2, double scale)
{
    double constant = *c0 + *c1 + *c2;
    double linear = 2 * (*c0 - *c2) * scale;
    double square = (*c0 - *c1 + *c2) * scale * scale;
    *c0 = constant + linear + square;
    *c1 = 2 * (constant - square);
    *c2 = constant - linear + square;
}

/* Moves a biquad to another rate by the bilinear transform, keeping the frequency of its poles. */
static onda_biquad at_rate(onda_biquad q, double rate)
{
    double tangent = sqrt((q.a0 + q.a1 + q.a2) / (q.a0 - q.a1 + q.a2));
    double scale = tangent / tan(atan(tangent) * standard_rate / rate);
    scale_frequencies(&q.b0, &q.b1, &q.b2, scale);
    scale_frequencies(&q.a0, &q.a1, &q.a2, scale);
    return q;
}

/* The standard leaves out the LFE, and weights the speakers beside and behind by 1.5 dB. Channels
 * with no layout, such as an array of microphones, all count alike, except that five are taken for
 * the standard's own five. */
static void weigh_channels(double *weights, const onda_signal *signal)
{
    const double surround_weight = 1.41;
    const onda_layout surround =
        ONDA_BACK_LEFT | ONDA_BACK_RIGHT | ONDA_BACK_CENTER | ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT;
    onda_layout rest = !signal->layout && signal->channels == 5 ? ONDA_LAYOUT_5_0 : signal->layout;
    for (int c = 0; c < signal->channels; c++, rest &= rest - 1) {
        onda_layout speaker = rest & -rest;
        weights[c] = speaker & surround ? surround_weight : speaker != ONDA_LOW_FREQUENCY;
    }
}

onda_status onda_weighting_init(onda_weighting *weighting, onda_effect *effect, onda_error *error)
{
    ONDA_TRY(onda_section_init(&weighting->shelf, effect, error));
    ONDA_TRY(onda_section_init(&weighting->high_pass, effect, error));
    weighting->weights = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof(double));
    if (!weighting->weights) {
        return onda_fail_memory(error);
    }
    weigh_channels(weighting->weights, &effect->in);
    onda_section_tune(&weighting->shelf, at_rate(standard_shelf, effect->in.rate));
    /* The common meters keep the numerator 1, -2, 1 at every rate, and so read 0.2 dB higher at
     * 8 kHz. Files are judged by those meters, so this one does the same. */
    onda_biquad moved = at_rate(standard_high_pass, effect->in.rate);
    onda_section_tune(&weighting->high_pass,
                      (onda_biquad){1, -2, 1, 1, moved.a1 / moved.a0, moved.a2 / moved.a0});
    return ONDA_OK;
}

static void clear_section(onda_section *section)
{
    memset(section->memories, 0, (size_t)section->channels * sizeof *section->memories);
    section->pending = 0;
}

void onda_weighting_clear(onda_weighting *weighting)
{
    clear_section(&weighting->shelf);
    clear_section(&weighting->high_pass);
}

/* Several partial sums let the compiler use vectors. */
static double sum_squares(const double *in, size_t count)
{
    enum {
        PARTS = 8
    };
    double parts[PARTS] = {0};
    size_t whole = count - count % PARTS;
    for (size_t i = 0; i < whole; i += PARTS) {
        for (size_t k = 0; k < PARTS; k++) {
            parts[k] += in[i + k] * in[i + k];
        }
    }
    double sum = 0;
    for (size_t k = 0; k < PARTS; k++) {
        sum += parts[k] + (whole + k < count ? in[whole + k] * in[whole + k] : 0);
    }
    return sum;
}

double onda_weighting_run(onda_weighting *weighting, double *const *planes, size_t frames)
{
    const double *const *in = (const double *const *)planes;
    weighting->shelf.run(&weighting->shelf, in, planes, frames);
    weighting->high_pass.run(&weighting->high_pass, in, planes, frames);
    double energy = 0;
    for (int c = 0; c < weighting->shelf.channels; c++) {
        energy += weighting->weights[c] * sum_squares(planes[c], frames);
    }
    return energy;
}
