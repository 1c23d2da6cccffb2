/* loudnorm: one pass measures the loudness, and the next applies a constant gain. If that would
 * lift the peaks above the ceiling, they are limited, which lowers the loudness. Trial passes in
 * between then find the gain that compensates, by the secant method. */
#include "effect/level/curves.h"
#include "effect/loudness/look_ahead.h"
#include "effect/loudness/meter.h"
#include "effect/support/delay_line.h"
#include "effect/support/report.h"

enum {
    LOUDNESS,
    CEILING,
    REPORT,
};

enum {
    AS_TEXT = 1,
    AS_JSON,
};

static const onda_parameter parameters[] = {
    [LOUDNESS] = {"loudness", ONDA_NUMBER, .unit = "LUFS", .min = -65, .max = 0,
                  .default_value = -23, .help = "the integrated loudness to reach"},
    [CEILING] = {"ceiling", ONDA_NUMBER, .unit = "dBTP", .min = -60, .max = 0, .default_value = -1,
                 .help = "the highest true peak, which a lossy encoder can exceed"},
    [REPORT] =
        {"report", ONDA_SWITCH, "vj",
         .help = "report the loudness before and after, and the gain, as text (-v) or JSON (-j)"},
};

static const double tolerance_lu = 0.02;
static const double max_extra_db = 30;
static const int max_trials = 8;

typedef struct loudnorm_state {
    onda_meter *meter;
    onda_look_ahead *limiter;
    bool limits;
    double **limited;
    size_t early_frames; /* The frames of the limiter's delay that this trial has yet to discard. */
    double gain_db;
    double plain_db; /* The gain if nothing were limited. */
    double last_gain_db;
    double last_loudness;
    int trials;
    onda_report report;
    double in_loudness;
    double out_loudness;
} loudnorm_state;

static onda_status start(onda_effect *effect, onda_error *error)
{
    loudnorm_state *state = effect->state;
    *state = (loudnorm_state){0};
    effect->max_gain = 0;
    effect->needs_scan = true;
    state->in_loudness = state->out_loudness = -HUGE_VAL;
    if (onda_is_given(effect, REPORT)) {
        ONDA_TRY(onda_report_open(&state->report, effect, error));
    }
    ONDA_TRY(onda_meter_create(&state->meter, effect, ONDA_METER_TO_NORMALIZE, error));
    state->limiter = onda_look_ahead_alloc(effect, ONDA_LOOK_AHEAD_MS);
    state->limited = onda_arena_alloc_planes(effect, effect->in.channels, ONDA_CHUNK);
    return state->limiter && state->limited ? ONDA_OK : onda_fail_memory(error);
}

static void scan(onda_effect *effect, const double *const *in, size_t frames)
{
    loudnorm_state *state = effect->state;
    if (!state->limits) {
        onda_meter_add(state->meter, in, frames);
        return;
    }
    onda_look_ahead_run(state->limiter, in, state->limited, frames);
    size_t early = onda_min(state->early_frames, frames);
    const double *rest[ONDA_MAX_CHANNELS];
    for (int c = 0; c < effect->in.channels; c++) {
        rest[c] = state->limited[c] + early;
    }
    state->early_frames -= early;
    onda_meter_add(state->meter, rest, frames - early);
}

/* Prepares the limiter for a trial pass or for the final pass. */
static void begin_limiting(onda_effect *effect, bool is_trial)
{
    loudnorm_state *state = effect->state;
    /* Extra gain alone soon stops adding loudness, so the release is also shortened as the gain
     * rises. */
    const double halving_db = 3;
    double release_ms = ONDA_RELEASE_MS * exp2((state->plain_db - state->gain_db) / halving_db);
    onda_meter_clear(state->meter);
    onda_look_ahead_clear(state->limiter);
    onda_look_ahead_set(state->limiter, onda_from_db(state->gain_db),
                        onda_allowed_peak(effect, onda_value(effect, CEILING)),
                        fmax(release_ms, 1));
    state->limits = true;
    state->early_frames = onda_look_ahead_latency(state->limiter);
    effect->latency = (int64_t)state->early_frames;
    effect->needs_scan = is_trial;
}

static void end_measuring(onda_effect *effect)
{
    loudnorm_state *state = effect->state;
    onda_meter_finish(state->meter);
    double peak = onda_meter_true_peak(state->meter);
    /* The absolute gate is at a fixed level, so the measured loudness depends on the gain.
     * Iterate. */
    double gain_db = -onda_to_db(fmax(peak, 1e-5));
    for (int round = 0; round < 3 && isfinite(gain_db); round++) {
        gain_db += onda_value(effect, LOUDNESS) - onda_meter_loudness(state->meter, gain_db);
    }
    if (!isfinite(gain_db) && effect->in.frames > 0) {
        onda_warn_effect(effect, "the audio is silent, and stays so");
    }
    state->gain_db = state->plain_db = isfinite(gain_db) ? gain_db : 0;
    state->in_loudness = onda_meter_loudness(state->meter, state->gain_db) - state->gain_db;
    state->out_loudness = state->in_loudness + state->gain_db;
    if (peak * onda_from_db(state->gain_db) >
        onda_allowed_peak(effect, onda_value(effect, CEILING))) {
        begin_limiting(effect, isfinite(gain_db));
    }
}

static void end_trial(onda_effect *effect)
{
    static const double silence[ONDA_CHUNK];
    loudnorm_state *state = effect->state;
    const double *silent[ONDA_MAX_CHANNELS];
    for (int c = 0; c < effect->in.channels; c++) {
        silent[c] = silence;
    }
    for (size_t left = (size_t)effect->latency; left > 0; left -= onda_min(left, ONDA_CHUNK)) {
        scan(effect, silent, onda_min(left, ONDA_CHUNK));
    }
    onda_meter_finish(state->meter);
    double loudness = state->out_loudness = onda_meter_loudness(state->meter, 0);
    double error_lu = onda_value(effect, LOUDNESS) - loudness;
    bool is_last_trial = ++state->trials == max_trials || !isfinite(error_lu) ||
                         (error_lu > 0 && state->gain_db >= state->plain_db + max_extra_db);
    if (fabs(error_lu) > 5 * tolerance_lu && is_last_trial) {
        onda_warn_effect(effect, "with its peaks under %g dBTP the audio reaches only %.1f LUFS",
                         onda_value(effect, CEILING), loudness);
    }
    if (fabs(error_lu) <= tolerance_lu || is_last_trial) {
        begin_limiting(effect, false);
        return;
    }
    double slope = state->trials == 1
                       ? 0.8
                       : (loudness - state->last_loudness) / (state->gain_db - state->last_gain_db);
    state->last_gain_db = state->gain_db;
    state->last_loudness = loudness;
    state->gain_db = fmin(state->gain_db + error_lu / fmin(fmax(slope, 0.02), 1),
                          state->plain_db + max_extra_db);
    begin_limiting(effect, true);
}

static onda_status scanned(onda_effect *effect, onda_error *error)
{
    (void)error;
    if (((loudnorm_state *)effect->state)->limits) {
        end_trial(effect);
    } else {
        end_measuring(effect);
    }
    return ONDA_OK;
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    loudnorm_state *state = effect->state;
    if (state->limits) {
        onda_look_ahead_run(state->limiter, in, out, frames);
        return;
    }
    double gain = onda_from_db(state->gain_db);
    for (int c = 0; c < effect->in.channels; c++) {
        onda_curves_kernel_for(effect->kernels)->line(out[c], in[c], frames, gain, 0, 0);
    }
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    loudnorm_state *state = effect->state;
    onda_report *report = &state->report;
    if (onda_value(effect, REPORT) == AS_TEXT) {
        onda_report_add(report, "In LUFS    %9.2f\nOut LUFS   %9.2f\n", state->in_loudness,
                        state->out_loudness);
        onda_report_add(report, "Gain dB    %9.2f\nLimited    %9s\n", state->gain_db,
                        state->limits ? "yes" : "no");
    } else if (onda_value(effect, REPORT) == AS_JSON) {
        onda_report_member(report, "{", "input_lufs", state->in_loudness);
        onda_report_member(report, ", ", "output_lufs", state->out_loudness);
        onda_report_member(report, ", ", "gain_db", state->gain_db);
        onda_report_add(report, ", \"limited\": %s}\n", state->limits ? "true" : "false");
    }
    return report->stream ? onda_report_finish(report, error) : ONDA_OK;
}

const onda_effect_handler onda_loudnorm_effect = {
    .name = "loudnorm",
    .summary = "Brings the loudness, as EBU R 128 measures it, to a target with one steady gain. "
               "It limits only peaks that would then pass the ceiling.",
    .example = "-16 -1.5",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .scans_often = true,
    .spoiled_by = ONDA_ANY_CONVERSION,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(loudnorm_state),
    .start = start,
    .scan = scan,
    .scanned = scanned,
    .transform = transform,
    .conclude = conclude,
};
