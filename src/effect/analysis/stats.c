/* stats: levels, peaks and bit depth, for each channel and overall. */
#include "effect/analysis/stats.h"

#include "dsp/approximate.h"
#include "effect/analysis/accumulators.h"
#include "effect/loudness/meter.h"

/* Counts the samples at the lowest or highest level so far. */
typedef struct extreme {
    double count;
    double run;         /* The length of the current run of such samples. */
    double run_squares; /* The sum of each run's length squared. */
} extreme;

typedef struct channel_stats {
    onda_accumulators totals;
    onda_moving_power power;
    extreme low;
    extreme high;
} channel_stats;

typedef struct stats_state {
    onda_report report;
    channel_stats *channels;
    onda_figures *columns;
    onda_meter *meter; /* NULL unless the loudness is wanted. */
    int64_t frames;
    int64_t settling; /* The frames that the moving power needs to settle. */
} stats_state;

enum {
    BITS,
    HEXADECIMAL,
    SCALE,
    WINDOW,
    LOUDNESS,
    JSON,
};

static const onda_parameter parameters[] = {
    [BITS] = {"bits", ONDA_WHOLE_NUMBER, "b", .min = 2, .max = 32,
              .help = "show the levels as integers of this size"},
    [HEXADECIMAL] = {"hex_bits", ONDA_WHOLE_NUMBER, "x", .min = 2, .max = 32,
                     .help = "show the levels as hexadecimal integers of this size"},
    [SCALE] = {"scale", ONDA_NUMBER, "s", .min = -99, .max = 99, .default_value = 1,
               .help = "multiply the levels by this"},
    [WINDOW] = {"window", ONDA_NUMBER, "w", .unit = "s", .min = 0.01, .max = 10,
                .default_value = 0.05, .help = "the time constant of the RMS peak and trough"},
    [LOUDNESS] = {"loudness", ONDA_SWITCH, "l",
                  .help = "add the figures of EBU R 128: the integrated loudness, the true peak, "
                          "the loudness range, and the highest momentary and short-term loudness"},
    [JSON] = {"json", ONDA_SWITCH, "j", .help = "print JSON, with null for minus infinity"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double settling_windows = 5;
    stats_state *state = effect->state;
    double window = onda_value(effect, WINDOW) * effect->in.rate;
    *state = (stats_state){.settling = llround(settling_windows * window)};
    state->channels =
        onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->channels);
    state->columns =
        onda_arena_alloc(effect, (size_t)effect->in.channels + 1, sizeof *state->columns);
    if (!state->channels || !state->columns) {
        return onda_fail_memory(error);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        state->channels[c].totals = ONDA_EMPTY_ACCUMULATORS;
        state->channels[c].power = (onda_moving_power){exp(-1 / window), 0, HUGE_VAL, 0};
    }
    if (onda_is_given(effect, LOUDNESS)) {
        ONDA_TRY(onda_meter_create(&state->meter, effect, ONDA_METER_TO_REPORT, error));
    }
    return onda_report_open(&state->report, effect, error);
}

static void lengthen_run(extreme *peaks, double count)
{
    peaks->run_squares += (2 * peaks->run + count) * count;
    peaks->run += count;
    peaks->count += count;
}

/* Samples count as equal if they are equal in 32 bits, so that rounding errors do not make the
 * peaks of a tone differ. `totals` has the extremes of this block, and `before` is the earlier
 * minimum (`sign` -1) or maximum (`sign` 1). */
static void count_extremes(extreme *peaks, double sign, const onda_accumulators *totals,
                           double before, const double *in, size_t frames)
{
    double steps = onda_nearest((sign < 0 ? totals->min : totals->max) * 0x1p31);
    double gain = sign * (steps - onda_nearest(before * 0x1p31));
    extreme found = gain > 0 ? (extreme){0} : *peaks;
    if (gain < 0) {
        found.run = 0;
    } else if (totals->min == totals->max) {
        lengthen_run(&found, (double)frames);
    } else {
        for (size_t i = 0; i < frames; i++) {
            if (onda_nearest(in[i] * 0x1p31) == steps) {
                lengthen_run(&found, 1);
            } else {
                found.run = 0;
            }
        }
    }
    *peaks = found;
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    stats_state *state = effect->state;
    const onda_accumulators_kernel *kernel = onda_accumulators_kernel_for(effect->kernels);
    size_t early = onda_min_left(frames, state->settling - state->frames);
    for (int c = 0; c < effect->in.channels; c++) {
        channel_stats *channel = &state->channels[c];
        onda_accumulators *totals = &channel->totals;
        double min = totals->min;
        double max = totals->max;
        totals->min = HUGE_VAL;
        totals->max = -HUGE_VAL;
        kernel->levels(totals, in[c], frames);
        count_extremes(&channel->low, -1, totals, min, in[c], frames);
        count_extremes(&channel->high, 1, totals, max, in[c], frames);
        totals->min = onda_fmin(totals->min, min);
        totals->max = onda_fmax(totals->max, max);
        if (early > 0) {
            onda_moving_power unsettled = channel->power;
            kernel->follow_power(&unsettled, in[c], early);
            channel->power.mean = unsettled.mean;
        }
        kernel->follow_power(&channel->power, in[c] + early, frames - early);
    }
    if (state->meter) {
        onda_meter_add(state->meter, in, frames);
    }
    state->frames += (int64_t)frames;
    onda_pass_through(effect, in, out, frames);
}

static uint32_t as_integer(double level)
{
    return (uint32_t)(int32_t)onda_clamp(round(level * 0x1p31), INT32_MIN, INT32_MAX);
}

/* The bit depth counts down to the lowest bit in use. The span also leaves out unused high bits. As
 * in SoX, only a negative peak needs a sign bit. */
static void find_bits(const onda_accumulators *totals, double *figures)
{
    uint32_t used = (uint32_t)totals->bits | as_integer(totals->max) | as_integer(totals->min);
    uint32_t reached = as_integer(totals->max);
    reached |= totals->min < 0 ? ~(as_integer(totals->min) << 1) : 0;
    int depth = used ? 32 - __builtin_ctz(used) : 0;
    figures[ONDA_BIT_DEPTH] = depth;
    figures[ONDA_BITS_SPANNED] = reached ? fmax(depth - __builtin_clz(reached), 0) : 0;
}

static void find_figures(const channel_stats *channel, double frames, double *figures)
{
    const onda_accumulators *totals = &channel->totals;
    double peak = fmax(-totals->min, totals->max);
    double power = totals->squares / frames;
    bool has_settled = channel->power.min <= channel->power.max;
    double peaks = channel->low.count + channel->high.count;
    figures[ONDA_DC_OFFSET] = totals->sum / frames;
    figures[ONDA_MIN_LEVEL] = totals->min;
    figures[ONDA_MAX_LEVEL] = totals->max;
    figures[ONDA_PEAK_DB] = onda_to_db(peak);
    figures[ONDA_RMS_DB] = 10 * log10(power);
    figures[ONDA_RMS_PEAK_DB] = 10 * log10(has_settled ? channel->power.max : power);
    figures[ONDA_RMS_TROUGH_DB] = 10 * log10(has_settled ? channel->power.min : power);
    figures[ONDA_CREST_FACTOR] = power > 0 ? peak / sqrt(power) : 1;
    figures[ONDA_FLAT_FACTOR] =
        onda_to_db((channel->low.run_squares + channel->high.run_squares) / peaks);
    figures[ONDA_PEAK_COUNT] = peaks;
    find_bits(totals, figures);
}

/* The overall figures treat all samples as one channel, except that the DC offset and the RMS peak
 * and trough are the most extreme of any channel. */
static void find_overall(const stats_state *state, int channels, double *figures)
{
    channel_stats all = {.totals = ONDA_EMPTY_ACCUMULATORS};
    double offset = 0;
    double peak_db = -HUGE_VAL;
    double trough_db = HUGE_VAL;
    for (int c = 0; c < channels; c++) {
        const channel_stats *channel = &state->channels[c];
        const double *own = state->columns[c + 1];
        all.totals.min = fmin(all.totals.min, channel->totals.min);
        all.totals.max = fmax(all.totals.max, channel->totals.max);
        all.totals.squares += channel->totals.squares;
        all.totals.bits |= channel->totals.bits;
        all.low.count += (channel->low.count + channel->high.count) / channels;
        all.low.run_squares += (channel->low.run_squares + channel->high.run_squares) / channels;
        offset = fabs(own[ONDA_DC_OFFSET]) > fabs(offset) ? own[ONDA_DC_OFFSET] : offset;
        peak_db = fmax(peak_db, own[ONDA_RMS_PEAK_DB]);
        trough_db = fmin(trough_db, own[ONDA_RMS_TROUGH_DB]);
    }
    find_figures(&all, (double)state->frames * channels, figures);
    figures[ONDA_DC_OFFSET] = offset;
    figures[ONDA_RMS_PEAK_DB] = peak_db;
    figures[ONDA_RMS_TROUGH_DB] = trough_db;
    if (channels > 1) {
        figures[ONDA_CREST_FACTOR] = (double)NAN;
    }
}

static void find_loudness(onda_meter *meter, double *figures)
{
    onda_meter_finish(meter);
    onda_loudness_dynamics dynamics = onda_meter_dynamics(meter);
    figures[ONDA_LOUDNESS] = onda_meter_loudness(meter, 0);
    figures[ONDA_TRUE_PEAK] = onda_to_db(onda_meter_true_peak(meter));
    figures[ONDA_LOUDNESS_RANGE] = dynamics.range_lu;
    figures[ONDA_MAX_MOMENTARY] = dynamics.max_momentary_lufs;
    figures[ONDA_MAX_SHORT_TERM] = dynamics.max_short_term_lufs;
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    stats_state *state = effect->state;
    bool json = onda_is_given(effect, JSON);
    if (state->frames == 0 && !json) {
        onda_warn_effect(effect, "no audio");
        return ONDA_OK;
    }
    bool hexadecimal = onda_is_given(effect, HEXADECIMAL);
    onda_stats_table table = {state->columns,
                              effect->in.channels,
                              state->meter ? ONDA_FIGURE_COUNT : ONDA_LOUDNESS,
                              onda_value(effect, SCALE),
                              (int)onda_value(effect, hexadecimal ? HEXADECIMAL : BITS),
                              hexadecimal};
    for (int c = 0; c < table.channels; c++) {
        find_figures(&state->channels[c], (double)state->frames, state->columns[c + 1]);
    }
    double *overall = state->columns[0];
    find_overall(state, table.channels, overall);
    for (int i = 0; state->frames == 0 && i < (table.channels + 1) * ONDA_FRAME_COUNT; i++) {
        state->columns[i / ONDA_FRAME_COUNT][i % ONDA_FRAME_COUNT] = (double)NAN;
    }
    overall[ONDA_FRAME_COUNT] = (double)state->frames;
    overall[ONDA_SECONDS] = (double)state->frames / effect->in.rate;
    overall[ONDA_SCALE_MAX] = 1;
    overall[ONDA_WINDOW_SECONDS] = onda_value(effect, WINDOW);
    if (state->meter) {
        find_loudness(state->meter, overall);
    }
    (json ? onda_stats_print_json : onda_stats_print)(&table, &state->report);
    return onda_report_finish(&state->report, error);
}

const onda_effect_handler onda_stats_effect = {
    .name = "stats",
    .summary = "Reports the offset, peak and RMS levels, flatness at the peaks and bit depth of "
               "each channel and of all. The audio passes unchanged.",
    .example = "-b 16 -l",
    ONDA_PARAMETERS(parameters),
    .needs_finite = true,
    .runs_once = true,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(stats_state),
    .start = start,
    .transform = transform,
    .conclude = conclude,
};
