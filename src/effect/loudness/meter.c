/* The weighted energy is summed in steps of 10 ms, and every window is a whole number of steps. The
 * gates work on histograms of the windows' loudness, so memory does not grow with the audio. */
#include "effect/loudness/meter.h"

#include "effect/loudness/true_peak.h"
#include "effect/loudness/weighting.h"

#include <string.h>

enum {
    STEPS_PER_SECOND = 100,
    MOMENTARY_STEPS = 40,
    SHORT_TERM_STEPS = 300,
    HOP_STEPS = 10, /* From one window that the gates count to the next. */
    LOWEST_LUFS = -150,
    BINS_PER_LU = 50,
    BINS = 200 * BINS_PER_LU,
};

static const double absolute_gate_lufs = -70;

typedef struct histogram {
    double windows[BINS];
    double powers[BINS];
} histogram;

struct onda_meter {
    const onda_effect *effect;
    onda_weighting weighting;
    onda_peak_detector detector;
    bool finds_peaks;
    double peak;
    /* A step is weighted only once it is complete, so its sum does not depend on the block size. */
    double **step;
    size_t step_frames;                /* How much of it is filled. */
    int64_t steps;                     /* The complete steps so far. */
    double energies[SHORT_TERM_STEPS]; /* A ring of the last steps. */
    histogram momentary;
    histogram *short_term; /* NULL unless the meter reports. */
    double max_momentary_power;
    double max_short_term_power;
};

onda_status onda_meter_create(onda_meter **created, onda_effect *effect, onda_meter_use use,
                              onda_error *error)
{
    const onda_signal *in = &effect->in;
    if (in->rate < ONDA_METER_MIN_RATE) {
        return onda_fail_argument(error, effect, "loudness is measured at %d Hz or more, not at %g",
                                  ONDA_METER_MIN_RATE, in->rate);
    }
    double max_step_frames = in->rate / STEPS_PER_SECOND + 2;
    ONDA_TRY(onda_check_memory(effect, max_step_frames, "meter", error));
    onda_meter *meter = *created = onda_arena_alloc(effect, 1, sizeof *meter);
    if (!meter) {
        return onda_fail_memory(error);
    }
    bool reports = use == ONDA_METER_TO_REPORT;
    meter->effect = effect;
    meter->finds_peaks = true;
    meter->step = onda_arena_alloc_planes(effect, in->channels, (size_t)max_step_frames);
    meter->short_term = reports ? onda_arena_alloc(effect, 1, sizeof(histogram)) : NULL;
    if (!meter->step || (reports && !meter->short_term) ||
        !onda_peak_detector_init(&meter->detector, effect, !reports, 0)) {
        return onda_fail_memory(error);
    }
    return onda_weighting_init(&meter->weighting, effect, error);
}

void onda_meter_clear(onda_meter *meter)
{
    onda_weighting_clear(&meter->weighting);
    memset(&meter->momentary, 0, sizeof meter->momentary);
    meter->finds_peaks = false;
    meter->step_frames = 0;
    meter->steps = 0;
}

static double to_lufs(double power)
{
    const double offset = -0.691; /* It undoes the K filter's gain at 997 Hz. */
    return offset + 10 * log10(power);
}

static size_t bin_of(double loudness)
{
    return (size_t)fmin(fmax((loudness - LOWEST_LUFS) * BINS_PER_LU, 0), BINS - 1);
}

static void count_window(histogram *counts, double power)
{
    double loudness = to_lufs(power);
    if (loudness > LOWEST_LUFS) {
        counts->windows[bin_of(loudness)]++;
        counts->powers[bin_of(loudness)] += power;
    }
}

static int64_t frames_before(const onda_meter *meter, int64_t step)
{
    return (int64_t)((double)step * meter->effect->in.rate / STEPS_PER_SECOND);
}

/* The mean power of the last `count` complete steps. */
static double recent_power(const onda_meter *meter, int64_t count)
{
    int64_t first = meter->steps - count;
    size_t at = (size_t)(first % SHORT_TERM_STEPS);
    double energy = 0;
    for (int64_t i = 0; i < count; i++, at = at + 1 < SHORT_TERM_STEPS ? at + 1 : 0) {
        energy += meter->energies[at];
    }
    return energy / (double)(frames_before(meter, meter->steps) - frames_before(meter, first));
}

static void end_window(const onda_meter *meter, int64_t steps, histogram *counts, double *max_power)
{
    bool is_hop = meter->steps % HOP_STEPS == 0;
    if (counts && meter->steps >= steps && (is_hop || meter->short_term)) {
        double power = recent_power(meter, steps);
        *max_power = fmax(*max_power, power);
        if (is_hop) {
            count_window(counts, power);
        }
    }
}

static void end_step(onda_meter *meter)
{
    meter->energies[meter->steps++ % SHORT_TERM_STEPS] =
        onda_weighting_run(&meter->weighting, meter->step, meter->step_frames);
    meter->step_frames = 0;
    end_window(meter, MOMENTARY_STEPS, &meter->momentary, &meter->max_momentary_power);
    end_window(meter, SHORT_TERM_STEPS, meter->short_term, &meter->max_short_term_power);
}

static void add_peaks(onda_meter *meter, const double *const *in, size_t frames)
{
    const onda_kernels *floats = onda_kernels_at(meter->effect->kernels->level, sizeof(float));
    for (size_t at = 0; at < frames; at += ONDA_CHUNK) {
        float peaks[ONDA_CHUNK];
        size_t count = onda_min(frames - at, ONDA_CHUNK);
        onda_peak_detector_run(&meter->detector, in, at, count, meter->peak, peaks);
        meter->peak = fmax(meter->peak, floats->vector->peak(peaks, count));
    }
}

void onda_meter_add(onda_meter *meter, const double *const *in, size_t frames)
{
    if (meter->finds_peaks) {
        add_peaks(meter, in, frames);
    }
    for (size_t at = 0; at < frames;) {
        size_t size =
            (size_t)(frames_before(meter, meter->steps + 1) - frames_before(meter, meter->steps));
        size_t count = onda_min(frames - at, size - meter->step_frames);
        onda_copy_frames(meter->step, meter->step_frames, in, at, meter->effect->in.channels,
                         count);
        meter->step_frames += count;
        at += count;
        if (meter->step_frames == size) {
            end_step(meter);
        }
    }
}

void onda_meter_finish(onda_meter *meter)
{
    static const double silence[ONDA_CHUNK];
    const double *silent[ONDA_MAX_CHANNELS];
    for (int c = 0; c < meter->effect->in.channels; c++) {
        silent[c] = silence;
    }
    if (meter->finds_peaks) {
        add_peaks(meter, silent, ONDA_PEAK_LATENCY + ONDA_PEAK_TAPS);
    }
    if (meter->steps < SHORT_TERM_STEPS) {
        double energy = onda_weighting_run(&meter->weighting, meter->step, meter->step_frames);
        for (int64_t i = 0; i < meter->steps; i++) {
            energy += meter->energies[i];
        }
        double frames = (double)frames_before(meter, meter->steps) + (double)meter->step_frames;
        meter->max_short_term_power = energy / fmax(frames, 1);
    }
    if (meter->steps < MOMENTARY_STEPS) {
        meter->max_momentary_power = meter->max_short_term_power;
        count_window(&meter->momentary, meter->max_momentary_power);
    }
}

static double mean_above(const histogram *counts, double gate)
{
    double windows = 0;
    double power = 0;
    for (size_t bin = bin_of(gate); bin < BINS; bin++) {
        windows += counts->windows[bin];
        power += counts->powers[bin];
    }
    return windows > 0 ? to_lufs(power / windows) : -HUGE_VAL;
}

double onda_meter_loudness(const onda_meter *meter, double gain_db)
{
    const double relative_gate_lu = -10;
    const histogram *counts = &meter->momentary;
    double gate = absolute_gate_lufs - gain_db;
    return gain_db + mean_above(counts, fmax(gate, mean_above(counts, gate) + relative_gate_lu));
}

/* The bin in which a share of the windows from the bin `first` on is reached. */
static size_t find_percentile(const histogram *counts, size_t first, double share)
{
    double windows = 0;
    for (size_t bin = first; bin < BINS; bin++) {
        windows += counts->windows[bin];
    }
    double rank = round((windows - 1) * share);
    size_t bin = first;
    for (double seen = counts->windows[bin]; seen <= rank && bin + 1 < BINS;) {
        seen += counts->windows[++bin];
    }
    return bin;
}

/* The spread of the short-term loudness, from its 10th to its 95th percentile. */
static double find_range(const histogram *counts)
{
    const double relative_gate_lu = -20;
    double mean = mean_above(counts, absolute_gate_lufs);
    size_t first = bin_of(fmax(absolute_gate_lufs, mean + relative_gate_lu));
    size_t bins = find_percentile(counts, first, 0.95) - find_percentile(counts, first, 0.1);
    return isfinite(mean) ? (double)bins / BINS_PER_LU : 0;
}

onda_loudness_dynamics onda_meter_dynamics(const onda_meter *meter)
{
    return (onda_loudness_dynamics){find_range(meter->short_term),
                                    to_lufs(meter->max_momentary_power),
                                    to_lufs(meter->max_short_term_power)};
}

double onda_meter_true_peak(const onda_meter *meter)
{
    return meter->peak;
}
