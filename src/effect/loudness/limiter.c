/* limiter: keeps the true peak under a ceiling. */
#include "effect/loudness/look_ahead.h"
#include "effect/support/delay_line.h"

enum {
    CEILING,
    RELEASE,
    LOOK_AHEAD,
};

static const onda_parameter parameters[] = {
    [CEILING] = {"ceiling", ONDA_NUMBER, .unit = "dBTP", .min = -60, .max = 0, .default_value = -1,
                 .live = true,
                 .help = "the highest true peak, which a lossy encoder can exceed; it aims 0.1 dB "
                         "lower, as meters differ"},
    [RELEASE] = {"release", ONDA_NUMBER, .unit = "ms", .min = 1, .max = 10000,
                 .default_value = ONDA_RELEASE_MS, .live = true,
                 .help = "the time constant by which the level comes back"},
    [LOOK_AHEAD] = {"look_ahead", ONDA_NUMBER, .unit = "ms", .min = 1, .max = 100,
                    .default_value = ONDA_LOOK_AHEAD_MS,
                    .help = "how long before a peak the level starts to fall"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    onda_look_ahead **limiter = effect->state;
    double milliseconds = onda_value(effect, LOOK_AHEAD);
    ONDA_TRY(onda_check_memory(effect, milliseconds / 1000 * effect->in.rate, "look_ahead", error));
    *limiter = onda_look_ahead_alloc(effect, milliseconds);
    if (!*limiter) {
        return onda_fail_memory(error);
    }
    effect->latency = (int64_t)onda_look_ahead_latency(*limiter);
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    onda_look_ahead_set(*(onda_look_ahead **)effect->state, 1,
                        onda_allowed_peak(effect, onda_value(effect, CEILING)),
                        onda_value(effect, RELEASE));
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    onda_look_ahead_run(*(onda_look_ahead **)effect->state, in, out, frames);
}

const onda_effect_handler onda_limiter_effect = {
    .name = "limiter",
    .summary = "Turns the level down just ahead of each peak that would pass a ceiling, counting "
               "those between the samples. It adds no delay.",
    .example = "-14 50",
    ONDA_PARAMETERS(parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .spoiled_by = ONDA_CHANGES_RATE,
    .commutes_with = ONDA_ANY_CONVERSION,
    .state_size = sizeof(onda_look_ahead *),
    .start = start,
    .update = update,
    .transform = transform,
};
