/* sinc: steep filters made of Kaiser-windowed low-pass filters. A high-pass filter is the input
 * less a low-pass one, and a band is the difference of two. */
#include "dsp/fft_scratch.h"
#include "dsp/impulse.h"
#include "effect/filter/convolver.h"

#include <string.h>

enum {
    ATTENUATION,
    BETA,
    PHASE,
    NAMED_PHASE,
    TRANSITION,
    TAPS,
    HIGH_PASS,
    LOW_PASS,
    LOW_PASS_TRANSITION,
    LOW_PASS_TAPS,
};

#define TRANSITION_RANGE ONDA_FREQUENCY, "t", .unit = "Hz", .min = 1, .max = ONDA_MAX_RATE
#define TAPS_RANGE ONDA_WHOLE_NUMBER, "n", .min = 11, .max = ONDA_MAX_TAPS
#define EDGE_RANGE ONDA_FREQUENCY, .unit = "Hz", .max = ONDA_MAX_RATE / 2

static const onda_parameter parameters[] = {
    [ATTENUATION] = {"attenuation", ONDA_NUMBER, "a", .unit = "dB", .min = 40, .max = 180,
                     .default_value = 120, .help = "the stop-band attenuation"},
    [BETA] = {"beta", ONDA_NUMBER, "b", .max = 256, .default_value = -1,
              .help = "the Kaiser window's beta, instead of -a"},
    [PHASE] = {"phase", ONDA_NUMBER, "p", .max = 100, .default_value = 50,
               .help = "0 is minimum, 25 intermediate, 50 linear and 100 maximum"},
    [NAMED_PHASE] = {"response", ONDA_SWITCH, "MIL",
                     .help = "minimum, intermediate or linear phase"},
    [TRANSITION] = {"transition", TRANSITION_RANGE,
                    .help = "the width of the transition bands; by default 5 % of the whole band"},
    [TAPS] = {"taps", TAPS_RANGE, .help = "the filter's length, instead of -t"},
    [HIGH_PASS] = {"high_pass", EDGE_RANGE, .help = "pass what lies above this -6 dB point"},
    [LOW_PASS] = {"low_pass", EDGE_RANGE, .help = "pass what lies below this -6 dB point"},
    [LOW_PASS_TRANSITION] = {"low_pass_transition", TRANSITION_RANGE,
                             .help = "after the frequencies, -t applies only to the last edge"},
    [LOW_PASS_TAPS] = {"low_pass_taps", TAPS_RANGE,
                       .help = "after the frequencies, -n applies only to the last edge"},
};

static onda_status take_edges(onda_effect *effect, const char *word, onda_error *error)
{
    double *high_pass = &effect->settings[HIGH_PASS].value;
    double *low_pass = &effect->settings[LOW_PASS].value;
    const char *rest = *word == '-' ? word : onda_scan_frequency(word, high_pass);
    if (rest && *rest == '-') {
        rest = onda_scan_frequency(rest + 1, low_pass);
    }
    if (!rest || *rest || *low_pass < 0 || (*high_pass == 0 && *low_pass == 0)) {
        return onda_fail_argument(
            error, effect, "'%.200s' is neither an option nor a band such as 300-3400, 80 or -4k",
            word);
    }
    return ONDA_OK;
}

/* Takes the option at *at, and its value. */
static onda_status take_option(onda_effect *effect, size_t *at, bool after_edges, onda_error *error)
{
    const char *word = effect->words[(*at)++];
    size_t index = 0;
    while (!strchr(parameters[index].letters, word[1])) {
        index++;
    }
    if (index == NAMED_PHASE) {
        effect->settings[PHASE].value = word[1] == 'M' ? 0 : (word[1] == 'I' ? 25 : 50);
        return word[2] ? take_edges(effect, word, error) : ONDA_OK;
    }
    index += after_edges && index >= TRANSITION ? LOW_PASS_TRANSITION - TRANSITION : 0;
    return onda_parameter_take(effect, index, 0, word[2] ? word + 2 : effect->words[(*at)++],
                               error);
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    bool has_edges = false;
    for (size_t at = 0; at < effect->word_count;) {
        const char *word = effect->words[at];
        if (word[0] == '-' && word[1] && strchr("abpMILtn", word[1])) {
            ONDA_TRY(take_option(effect, &at, has_edges, error));
        } else if (has_edges) {
            return onda_fail_argument(error, effect, "give one band, not also '%.200s'", word);
        } else {
            ONDA_TRY(take_edges(effect, effect->words[at++], error));
            has_edges = true;
        }
    }
    static const size_t exclusive_pairs[] = {ATTENUATION, TRANSITION, LOW_PASS_TRANSITION};
    for (size_t i = 0; i < ONDA_COUNT(exclusive_pairs); i++) {
        if (onda_is_given(effect, exclusive_pairs[i]) &&
            onda_is_given(effect, exclusive_pairs[i] + 1)) {
            return onda_fail_argument(error, effect, "give -%s or -%s, not both",
                                      parameters[exclusive_pairs[i]].letters,
                                      parameters[exclusive_pairs[i] + 1].letters);
        }
    }
    return has_edges ? ONDA_OK
                     : onda_fail_argument(error, effect, "give a band such as 300-3400, 80 or -4k");
}

/* The cutoff is a fraction of the Nyquist frequency. */
typedef struct edge {
    double cutoff;
    double beta;
    size_t half; /* Taps to either side of the middle. */
} edge;

/* Kaiser's formulas give slightly too little attenuation at high settings, and when the transition
 * band reaches its own mirror image. The corrections are fitted to match SoX's filters. */
static edge plan_edge(const onda_effect *effect, size_t index)
{
    bool is_last = index == LOW_PASS || onda_value(effect, LOW_PASS) == 0;
    bool is_own = is_last && (onda_value(effect, LOW_PASS_TRANSITION) > 0 ||
                              onda_value(effect, LOW_PASS_TAPS) > 0);
    double nyquist = effect->in.rate / 2;
    double width = onda_value(effect, is_own ? LOW_PASS_TRANSITION : TRANSITION) / nyquist;
    double taps = onda_value(effect, is_own ? LOW_PASS_TAPS : TAPS);
    double decibels = onda_value(effect, ATTENUATION);
    edge made = {onda_value(effect, index) / nyquist, onda_value(effect, BETA), 0};
    if (made.cutoff == 0) {
        return made;
    }
    width = width > 0 ? width : 0.05;
    double cycles = (decibels - 7.95) / (2.285 * 2 * M_PI);
    if (made.beta < 0 && decibels >= 60) {
        made.beta = onda_kaiser_beta(decibels) + 0.012 + 0.16 * pow((decibels - 60) / 120, 2.4) +
                    (0.11 + 0.00145 * decibels) * fmin(width / made.cutoff, 1.1);
    }
    if (made.beta >= 0) {
        cycles = 0.634 * made.beta + 0.032;
    } else {
        made.beta = onda_kaiser_beta(decibels);
    }
    taps = taps > 0 ? taps : fmax(ceil(2 * cycles / width + 1), 11);
    made.half = (size_t)fmin(taps, ONDA_MAX_TAPS) / 2;
    return made;
}

static void add_low_pass(double *middle, edge low_pass, double sign)
{
    middle[0] += sign * low_pass.cutoff;
    for (size_t n = 1; n <= low_pass.half; n++) {
        double angle = M_PI * (double)n;
        double tap = sign * sin(angle * low_pass.cutoff) / angle *
                     onda_kaiser((double)n / (double)low_pass.half, low_pass.beta);
        middle[n] += tap;
        *(middle - n) += tap;
    }
}

/* Keeps the magnitude response of `count` taps, and sets the phase to `fraction` (from 1 to -1) of
 * the minimum phase, found by the cepstral method. The result has 2 count - 1 taps, with time 0 in
 * the middle. */
static void apply_phase(const onda_fft_scratch *scratch, double *gains, double *taps, size_t count,
                        double fraction)
{
    const double floor_gain = 1e-11;
    double *re = scratch->re - scratch->half;
    double *im = scratch->im - scratch->half;
    memcpy(scratch->time_re, taps, count * sizeof *taps);
    onda_fft_scratch_forward(scratch, scratch->time_re, scratch->time_im);
    for (size_t i = 0; i < scratch->size; i++) {
        gains[i] = hypot(re[i], im[i]);
        re[i] = log(gains[i] + floor_gain);
    }
    onda_fft_scratch_find_minimum_phase(scratch);
    for (size_t i = 0; i < scratch->size; i++) {
        double phase = fraction * im[i];
        re[i] = gains[i] * cos(phase);
        im[i] = gains[i] * sin(phase);
    }
    onda_fft_scratch_inverse(scratch);
    for (size_t i = 0; i < 2 * count - 1; i++) {
        taps[i] = scratch->time_re[(scratch->size + i + 1 - count) & (scratch->size - 1)] /
                  (double)scratch->size;
    }
}

/* As in SoX, the delay up to the largest tap is removed. */
static onda_status start_with_phase(onda_effect *effect, double *taps, size_t count,
                                    onda_error *error)
{
    const size_t max_taps = 65535;
    if (count > max_taps) {
        return onda_fail_argument(error, effect, "only with linear phase can it have over %zu taps",
                                  max_taps);
    }
    onda_fft_scratch scratch;
    onda_status status = onda_fft_scratch_init(&scratch, onda_min(64 * count, 1 << 20), error);
    double *gains =
        status == ONDA_OK ? onda_arena_alloc(effect, scratch.size, sizeof *gains) : NULL;
    if (gains) {
        apply_phase(&scratch, gains, taps, count, 1 - onda_value(effect, PHASE) / 50);
    }
    onda_fft_scratch_release(&scratch);
    ONDA_TRY(status == ONDA_OK && !gains ? onda_fail_memory(error) : status);
    size_t peak = 0;
    for (size_t i = 0; i < 2 * count - 1; i++) {
        peak = fabs(taps[i]) > fabs(taps[peak]) ? i : peak;
    }
    return onda_convolver_start(effect, taps, 2 * count - 1, peak, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    edge high_pass = plan_edge(effect, HIGH_PASS);
    edge low_pass = plan_edge(effect, LOW_PASS);
    double highest = fmax(high_pass.cutoff, low_pass.cutoff);
    if (highest >= 1) {
        return onda_fail_argument(error, effect,
                                  "the frequency must be below half the rate, %g Hz, not %g Hz",
                                  effect->in.rate / 2, highest * effect->in.rate / 2);
    }
    size_t half = onda_max(high_pass.half, low_pass.half);
    size_t count = 2 * half + 1;
    double *taps = onda_arena_alloc(effect, 2 * count, sizeof *taps);
    if (!taps) {
        return onda_fail_memory(error);
    }
    /* SoX's band-pass filter inverts the signal, and mixes that were made with it rely on that. */
    double sign = high_pass.cutoff > 0 && high_pass.cutoff < low_pass.cutoff ? -1 : 1;
    taps[half] = high_pass.cutoff >= low_pass.cutoff;
    add_low_pass(taps + half, high_pass, -sign);
    add_low_pass(taps + half, low_pass, sign);
    return onda_value(effect, PHASE) == 50 ? onda_convolver_start(effect, taps, count, half, error)
                                           : start_with_phase(effect, taps, count, error);
}

const onda_effect_handler onda_sinc_effect = {
    .name = "sinc",
    .summary = "A steep high-pass, low-pass or band-pass filter; with the higher frequency first, "
               "it rejects the band.",
    .example = "300-3400",
    ONDA_PARAMETERS(parameters),
    .more_words = "[-a attenuation|-b beta] [-p phase|-M|-I|-L] [-t transition[k]|-n taps] "
                  "[high_pass[k]][-low_pass[k] [-t transition[k]|-n taps]]",
    .parses_itself = true,
    .state_size = sizeof(onda_convolver),
    .options = options,
    .start = start,
    ONDA_CONVOLVER_ROUTINES,
};
