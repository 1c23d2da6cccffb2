/* The constants are chosen so that each note rings and decays as it does in SoX. */
#include "effect/source/pluck.h"

#include "effect/source/noises.h"

static inline double filter(onda_pluck_filter *own, double x)
{
    own->last_out = own->gain * x + own->last_gain * own->last_in + own->feedback * own->last_out;
    own->last_in = x;
    return own->last_out;
}

/* Returns the delay of the loop's low-pass, in frames. The pole is placed so that a partial at
 * `reference` loses 2 dB a second; the sustain then sets a loss for all partials alike. */
static double design_loss(onda_pluck_filter *loss, const onda_pluck_style *style, double rate)
{
    double reference = fmin(266 + 106 * log(style->hertz), 912);
    double power = pow(onda_from_db(-2 / style->hertz), 2);
    double mean = (1 - power * cos(2 * M_PI * reference / rate)) / (1 - power);
    double pole = mean - sqrt(mean * mean - 1);
    double kept = exp(-2e4 / ((0.05 + style->sustain) * style->hertz * rate));
    *loss = (onda_pluck_filter){.gain = (1 - pole) * kept, .feedback = pole};
    return pole / (pole + loss->gain);
}

/* Adds the excitation: white noise at a tone of 1, and a random walk with ever shorter steps at
 * lower tones. */
static void add_burst(onda_pluck *pluck, double tone, double weight, uint32_t *random)
{
    uint32_t own = (uint32_t)lround(100 * tone);
    double stride = exp2(4 * (tone - 1));
    double value = 0;
    for (size_t i = 0; i < pluck->length; i++) {
        value = onda_random_walk(random ? random : &own, tone < 1 ? value : 0, stride);
        pluck->string[i] += weight * value;
    }
}

/* Cross-fades the burst into a filtered copy, so that its end joins the next period smoothly, and
 * normalizes it to full scale. */
static void finalize_burst(onda_pluck *pluck)
{
    double lowest = 0;
    double highest = 0;
    for (size_t i = 0; i < pluck->length; i++) {
        double *point = &pluck->string[i];
        double filtered = filter(&pluck->tuning, filter(&pluck->loss, *point));
        *point += (filtered - *point) * (double)i / (double)pluck->length;
        lowest = fmin(lowest, *point);
        highest = fmax(highest, *point);
    }
    for (size_t i = 0; i < pluck->length; i++) {
        pluck->string[i] = (2 * pluck->string[i] - highest - lowest) / (highest - lowest);
    }
}

onda_status onda_pluck_start(onda_pluck *pluck, onda_effect *effect, const onda_pluck_style *style,
                             onda_error *error)
{
    const double min_period = 4;
    const double min_rate = 4000;
    const double dc_hertz = 10;
    const double second_weight = 0.7;
    double rate = effect->in.rate;
    double lowest = fmax(min_period * style->hertz, min_rate);
    if (style->hertz < ONDA_PLUCK_LOWEST || style->hertz > ONDA_PLUCK_HIGHEST) {
        return onda_fail_argument(error, effect, "a pluck must be from %g to %d Hz, not %g",
                                  ONDA_PLUCK_LOWEST, ONDA_PLUCK_HIGHEST, style->hertz);
    }
    if (rate < lowest) {
        return onda_fail_argument(error, effect, "a pluck of %g Hz needs a rate of at least %g Hz",
                                  style->hertz, lowest);
    }
    *pluck = (onda_pluck){0};
    double period = rate / style->hertz - design_loss(&pluck->loss, style, rate);
    double fraction = period - floor(period);
    double tuning = (1 - fraction) / (1 + fraction);
    double pole = exp(-2 * M_PI * dc_hertz / rate);
    pluck->tuning = (onda_pluck_filter){.gain = tuning, .last_gain = 1, .feedback = -tuning};
    pluck->dc_block =
        (onda_pluck_filter){.gain = (1 + pole) / 2, .last_gain = -(1 + pole) / 2, .feedback = pole};
    pluck->length = (size_t)fmax(period, 1);
    pluck->string = onda_arena_alloc(effect, pluck->length, sizeof(double));
    if (!pluck->string) {
        return onda_fail_memory(error);
    }
    add_burst(pluck, style->tones[0], 1, style->random);
    if (style->tones[1] >= 0) {
        add_burst(pluck, style->tones[1], second_weight, style->random);
    }
    finalize_burst(pluck);
    return ONDA_OK;
}

void onda_pluck_run(onda_pluck *pluck, double *samples, int count)
{
    onda_pluck own = *pluck;
    for (int i = 0; i < count; i++) {
        double *point = &own.string[own.at];
        samples[i] = filter(&own.dc_block, *point);
        *point = filter(&own.tuning, filter(&own.loss, *point));
        own.at = own.at + 1 < own.length ? own.at + 1 : 0;
    }
    *pluck = own;
}
