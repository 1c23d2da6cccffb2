#include "convert/resample/plan.h"

#include "base/size.h"
#include "convert/resample/fft_blocks.h"

#include <math.h>

enum {
    MAX_TAPS = 1 << 22,
    MAX_TRACKED_RATIO = 1024
};

/* Float arithmetic adds noise at about -138 dB. */
static const double float_rejection_db = 130;

static onda_ratio lowest_terms(uint64_t up, uint64_t down)
{
    uint64_t divisor = up;
    for (uint64_t other = down; other != 0;) {
        uint64_t rest = divisor % other;
        divisor = other;
        other = rest;
    }
    return (onda_ratio){up / divisor, down / divisor};
}

/* The first convergent of the continued fraction that equals out / in to a double's precision, or
 * the last with terms under 2^40. Euclid's remainders are exact in floating point. */
static onda_ratio find_ratio(double in, double out)
{
    double up[2] = {0, 1};
    double down[2] = {1, 0};
    double a = out;
    double b = in;
    while (b != 0 && (down[1] == 0 || fabs(up[1] * in / (down[1] * out) - 1) > 0x1p-51)) {
        double rest = fmod(a, b);
        double whole = round((a - rest) / b);
        double next_up = whole * up[1] + up[0];
        double next_down = whole * down[1] + down[0];
        if (fmax(next_up, next_down) > 0x1p40) {
            break;
        }
        up[0] = up[1];
        up[1] = next_up;
        down[0] = down[1];
        down[1] = next_down;
        a = b;
        b = rest;
    }
    return (onda_ratio){(uint64_t)up[1], (uint64_t)down[1]};
}

static double value_of(onda_ratio ratio)
{
    return (double)ratio.up / (double)ratio.down;
}

/* Adds an FFT stage. *ratio becomes the ratio that is left to do, and *lowpass is rescaled to the
 * rate after the stage. */
static void add_fft_stage(onda_resample_plan *plan, onda_fft_stage_plan stage, onda_ratio *ratio,
                          onda_lowpass *lowpass)
{
    plan->fft[plan->fft_count++] = stage;
    plan->polyphase_scale *= value_of(stage.ratio);
    *ratio = lowest_terms(ratio->up * stage.ratio.down, ratio->down * stage.ratio.up);
    lowpass->pass /= value_of(stage.ratio);
    lowpass->stop /= value_of(stage.ratio);
}

/* Returns the smallest ratio with a denominator up to 8 that is at least `min_ratio`, which must be
 * between 1/8 and 3. */
static onda_ratio simple_ratio_from(double min_ratio)
{
    onda_ratio best = {3, 1};
    for (uint64_t down = 1; down <= 8; down++) {
        onda_ratio ratio = lowest_terms((uint64_t)ceil(min_ratio * (double)down), down);
        if (onda_fft_supports_ratio(ratio) && value_of(ratio) < value_of(best)) {
            best = ratio;
        }
    }
    return best;
}

/* Plans for an arbitrary ratio: an FFT stage filters and oversamples by two, and then a short
 * filter interpolates. As in the non-uniform FFT, that filter is a bare Kaiser window whose main
 * lobe ends where the first image begins, at 3/4 cycle a frame. It gains 17 dB of rejection a tap,
 * twice as much as a windowed sinc, and the FFT stage compensates its pass-band droop at no cost.
 */
static void plan_interpolation(onda_resample_plan *plan, onda_ratio ratio, onda_lowpass lowpass)
{
    double half_width = lowpass.rejection_db > float_rejection_db ? 6 : 4;
    onda_fft_stage_plan stage = {.ratio = simple_ratio_from(4 * lowpass.stop), .lowpass = lowpass};
    add_fft_stage(plan, stage, &ratio, &lowpass);
    plan->has_polyphase = true;
    plan->polyphase.ratio = ratio;
    plan->polyphase.impulse =
        (onda_impulse){ONDA_SHAPE_KAISER, half_width, 0, 2 * M_PI * half_width * 0.75};
    plan->polyphase.band = 0.5;
    plan->polyphase.rejection_db = lowpass.rejection_db;
}

static void plan_fft_stages(onda_resample_plan *plan, onda_ratio ratio, onda_lowpass lowpass,
                            bool interpolates)
{
    /* A sharp filter far below the input's rate would be very long, so the rate is first divided by
     * 8, as often as needed, with filters that have a wide transition band. */
    while (ratio.down > 16 * ratio.up) {
        onda_lowpass wide = {lowpass.stop, 0.5 / 8, lowpass.rejection_db + 10, 0};
        add_fft_stage(plan, (onda_fft_stage_plan){.ratio = {1, 8}, .lowpass = wide}, &ratio,
                      &lowpass);
    }
    if (onda_fft_supports_ratio(ratio) && !interpolates) {
        add_fft_stage(plan, (onda_fft_stage_plan){.ratio = ratio, .lowpass = lowpass}, &ratio,
                      &lowpass);
    } else {
        plan_interpolation(plan, ratio, lowpass);
    }
}

static void plan_direct(onda_resample_plan *plan, onda_impulse impulse, double band,
                        double rejection_db)
{
    plan->has_polyphase = true;
    plan->polyphase.impulse = impulse;
    plan->polyphase.band = fmin(band, 1);
    plan->polyphase.rejection_db = rejection_db;
}

/* plan_sinc designs a Kaiser-windowed sinc with the low-pass's band edges. Its side lobes lie in
 * the stop band, and images from both sides add up, so it is designed with this margin. */
static const double sinc_margin_db = 6;

static void plan_sinc(onda_resample_plan *plan, onda_lowpass lowpass)
{
    double rejection_db = lowpass.rejection_db;
    lowpass.rejection_db += sinc_margin_db;
    double beta = onda_kaiser_beta(lowpass.rejection_db);
    double half_width = ceil(onda_lowpass_half_length(&lowpass) * hypot(1, M_PI / beta) - 1e-9);
    plan_direct(
        plan, (onda_impulse){ONDA_SHAPE_KAISER_SINC, half_width, lowpass.pass + lowpass.stop, beta},
        2 * lowpass.stop, rejection_db);
}

/* The pass band is the same fraction of the rate as 20 kHz is of 44100 Hz. Aliases and images may
 * fall above 20 kHz. At low rates the limit on the delay shortens the filter, which narrows the
 * pass band. */
static void plan_low_latency(onda_resample_plan *plan)
{
    const double audible_hz = 20000;
    const double max_delay_seconds = 0.0019;
    const double rejection_db = 100;
    double rate = fmin(plan->in_rate, plan->out_rate);
    double pass_hz = rate * audible_hz / 44100;
    double stop_hz = fmax(rate / 2, rate - fmax(audible_hz, pass_hz));
    double stop = stop_hz / plan->in_rate;
    double lobe = hypot(onda_kaiser_beta(rejection_db + sinc_margin_db), M_PI) / M_PI;
    double min_transition = lobe / fmax(floor(max_delay_seconds * plan->in_rate), 1);
    double pass = fmax(fmin(pass_hz / plan->in_rate, stop - min_transition), 0);
    plan_sinc(plan, (onda_lowpass){pass, stop, rejection_db, 0});
}

/* The maximum delay of the polyphase stage, in the resampler's input frames. */
static double polyphase_delay(const onda_resample_plan *plan)
{
    const onda_polyphase_plan *stage = &plan->polyphase;
    if (!plan->has_polyphase) {
        return 0;
    }
    double lookahead = stage->impulse.half_width * fmax(stage->max_step, 1);
    return ceil(fmax(lookahead, 0.5 / value_of(stage->ratio))) / plan->polyphase_scale;
}

/* Divides max_delay among the FFT stages, in proportion to the minimum of each. If it is too small,
 * each gets its minimum. Returns the factor by which max_delay exceeds those minimums. */
static double divide_delay(onda_resample_plan *plan, double max_delay)
{
    double total = 0;
    double step = 1; /* The resampler's input frames per input frame of this stage. */
    for (int i = 0; i < plan->fft_count; i++) {
        onda_fft_stage_plan stage = plan->fft[i];
        bool feeds_polyphase = plan->has_polyphase && i + 1 == plan->fft_count;
        stage.next_kaiser = feeds_polyphase ? &plan->polyphase.impulse : NULL;
        plan->fft[i].max_delay = onda_fft_min_delay(&stage);
        total += step * (double)plan->fft[i].max_delay;
        step /= value_of(stage.ratio);
    }
    double factor = (max_delay - polyphase_delay(plan)) / total;
    plan->min_delay = total + polyphase_delay(plan);
    for (int i = 0; i < plan->fft_count && factor > 1; i++) {
        plan->fft[i].max_delay = (size_t)fmin((double)plan->fft[i].max_delay * factor, 0x1p31);
    }
    return factor;
}

/* Plans the fastest method that keeps the delay within max_delay, or else the method with the
 * shortest delay. A limit shortens the hop between FFT blocks, which wastes more of each block. */
static void plan_filter(onda_resample_plan *plan, onda_ratio ratio, onda_lowpass lowpass,
                        size_t max_delay)
{
    const onda_resample_plan empty = *plan;
    plan_fft_stages(plan, ratio, lowpass, plan->polyphase.variable);
    if (max_delay == 0) {
        return;
    }
    /* A block is at least eight periods long with most kernels, so the hop should be two or more.
     */
    const double min_useful_factor = 1.75;
    if (divide_delay(plan, (double)max_delay) >= min_useful_factor) {
        return;
    }
    *plan = empty;
    plan_fft_stages(plan, ratio, lowpass, true);
    if (divide_delay(plan, (double)max_delay) >= min_useful_factor || lowpass.phase != 0) {
        return;
    }
    onda_resample_plan direct = empty;
    plan_sinc(&direct, lowpass);
    if (2 * direct.polyphase.impulse.half_width <= MAX_TAPS) {
        *plan = direct;
    }
}

static onda_status plan_custom_filter(onda_resample_plan *plan, const onda_polyphase_options *given,
                                      onda_error *error)
{
    static const onda_shape shapes[] = {ONDA_SHAPE_KAISER_SINC, ONDA_SHAPE_NUTTALL_SINC,
                                        ONDA_SHAPE_CUBIC};
    onda_polyphase_options custom;
    ONDA_TRY(onda_copy_options(&custom, sizeof custom, given, error));
    if (custom.taps < 1 || custom.taps > MAX_TAPS || !(custom.cutoff > 0 && custom.cutoff <= 1) ||
        !(custom.kaiser_beta >= 0 && custom.kaiser_beta <= 40) ||
        (size_t)custom.window >= ONDA_COUNT(shapes)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "a polyphase filter needs 1 to %d taps, a cut-off above 0 and up to 1, a "
                         "beta from 0 to 40 and a known window, not %d, %g, %g and %d",
                         MAX_TAPS, custom.taps, custom.cutoff, custom.kaiser_beta,
                         (int)custom.window);
    }
    onda_impulse impulse = {shapes[custom.window], floor(custom.taps / 2.0), custom.cutoff,
                            custom.kaiser_beta};
    if (custom.taps == 1) {
        impulse = (onda_impulse){.shape = ONDA_SHAPE_NEAREST, .half_width = 1};
    }
    /* The main lobe of these windows is at most 16 / taps of the Nyquist frequency wide. */
    plan_direct(plan, impulse, custom.cutoff + 16.0 / custom.taps, 120);
    plan->polyphase.mirror_ends = custom.mirror_ends;
    return ONDA_OK;
}

/* The filter that a quality and its overrides ask for, with the Nyquist frequency at `nyquist`. */
static onda_status choose_lowpass(onda_lowpass *lowpass, const onda_converter_options *options,
                                  double nyquist, onda_error *error)
{
    static const double rejections_db[] = {125, 175, 100, 100};
    static const double bandwidths[] = {0.95, 0.95, 0.95, 0.80};
    double rejection_db =
        options->rejection_db != 0 ? options->rejection_db : rejections_db[options->quality];
    double bandwidth = options->bandwidth != 0 ? options->bandwidth : bandwidths[options->quality];
    double stop = options->stopband != 0 ? options->stopband : 1;
    if (!(rejection_db >= 40 && rejection_db <= 200)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the rejection is %g dB, but must be 40 to 200", rejection_db);
    }
    if (!(bandwidth >= 0.5 && bandwidth <= stop - 0.00299 && stop <= 1.5)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the band-width is %g and the stop band %g, but they must lie from 0.5 to "
                         "1.5, in that order and at least 0.003 apart",
                         bandwidth, stop);
    }
    if (!(fabs(options->phase) <= 1)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the phase is %g, but must be from -1 to 1",
                         options->phase);
    }
    double pass = fmax(onda_lowpass_pass_edge(bandwidth, stop, rejection_db), 0);
    *lowpass = (onda_lowpass){pass * nyquist, stop * nyquist, rejection_db, options->phase};
    return ONDA_OK;
}

static onda_status plan_tracking_filter(onda_resample_plan *plan,
                                        const onda_converter_options *options, onda_error *error)
{
    double ratio = plan->in_rate / plan->out_rate;
    if (!(options->max_ratio >= ratio * (1 - 1e-12) && options->max_ratio <= MAX_TRACKED_RATIO)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "max_ratio is %g, but must be from the rates' own ratio, %g, to %d",
                         options->max_ratio, ratio, MAX_TRACKED_RATIO);
    }
    if (options->phase != 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "max_ratio needs linear phase");
    }
    onda_lowpass lowpass;
    ONDA_TRY(choose_lowpass(&lowpass, options, 0.5, error));
    plan_sinc(plan, lowpass);
    plan->polyphase.max_step = options->max_ratio;
    plan->needs_double = lowpass.rejection_db > float_rejection_db;
    return ONDA_OK;
}

static onda_status plan_fixed_quality(onda_resample_plan *plan,
                                      const onda_converter_options *options, onda_error *error)
{
    if (options->rejection_db != 0 || options->bandwidth != 0 || options->stopband != 0 ||
        options->phase != 0 || options->max_ratio != 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the quick and low-latency qualities take no rejection, band-width, stop "
                         "band, phase or max_ratio");
    }
    if (options->quality == ONDA_QUALITY_QUICK) {
        plan_direct(plan, (onda_impulse){ONDA_SHAPE_CUBIC, 2, 1, 0}, 1, 100);
    } else if (options->polyphase) {
        ONDA_TRY(plan_custom_filter(plan, options->polyphase, error));
    } else {
        plan_low_latency(plan);
    }
    double ratio = plan->in_rate / plan->out_rate;
    if (2 * plan->polyphase.impulse.half_width > MAX_TAPS || ratio > MAX_TAPS) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the rate falls by a factor of %g, too far for a direct filter", ratio);
    }
    return ONDA_OK;
}

static onda_status check_request(const onda_converter_options *options, onda_error *error)
{
    double in = options->in.rate;
    double out = options->out.rate;
    if (!(in >= 1e-9 && in <= 1e18 && out >= 1e-9 && out <= 1e18)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the rates are %g and %g, but must be positive numbers of a sensible size",
                         in, out);
    }
    if (fmax(in / out, out / in) > ONDA_MAX_RATIO) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the rates %g and %g differ by a factor of more than %g", in, out,
                         ONDA_MAX_RATIO);
    }
    if ((unsigned)options->quality > ONDA_QUALITY_LOW_LATENCY) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%d is not a quality", (int)options->quality);
    }
    if (options->polyphase && options->quality != ONDA_QUALITY_LOW_LATENCY) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "a polyphase filter needs the low-latency quality");
    }
    return ONDA_OK;
}

onda_status onda_resample_plan_make(onda_resample_plan *plan, const onda_converter_options *options,
                                    onda_error *error)
{
    ONDA_TRY(check_request(options, error));
    onda_ratio ratio = find_ratio(options->in.rate, options->out.rate);
    bool variable = options->variable_rate || options->max_ratio != 0;
    *plan = (onda_resample_plan){.in_rate = options->in.rate,
                                 .out_rate = options->out.rate,
                                 .polyphase = {.ratio = ratio, .variable = variable},
                                 .polyphase_scale = 1};
    if (options->quality == ONDA_QUALITY_QUICK || options->quality == ONDA_QUALITY_LOW_LATENCY) {
        ONDA_TRY(plan_fixed_quality(plan, options, error));
    } else if (options->max_ratio != 0) {
        ONDA_TRY(plan_tracking_filter(plan, options, error));
    } else {
        onda_lowpass lowpass;
        ONDA_TRY(choose_lowpass(&lowpass, options, 0.5 * fmin(value_of(ratio), 1), error));
        plan_filter(plan, ratio, lowpass, options->max_delay_frames);
        plan->needs_double = lowpass.rejection_db > float_rejection_db;
    }
    if (ratio.up == ratio.down && !variable) {
        *plan = (onda_resample_plan){.in_rate = plan->in_rate, .out_rate = plan->out_rate};
    }
    double min_delay = ceil(fmax(plan->min_delay, polyphase_delay(plan)));
    if (options->max_delay_frames != 0 && min_delay > (double)options->max_delay_frames) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "max_delay_frames is %zu, but this filter needs at least %.0f",
                         options->max_delay_frames, min_delay);
    }
    return ONDA_OK;
}
