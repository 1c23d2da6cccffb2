/* compand: compresses or expands the dynamic range. */
#include "effect/dynamics/compander.h"

static onda_status options(onda_effect *effect, onda_error *error)
{
    return onda_compander_parse(effect->state, effect, effect->words, effect->word_count, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    effect->latency = onda_compander_latency(effect->state, effect);
    effect->max_gain = 0;
    return onda_compander_start(effect->state, effect, error);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    onda_compander_run(effect->state, effect, in, out, frames);
}

static void release(onda_effect *effect)
{
    onda_compander_release(effect->state);
}

const onda_effect_handler onda_compand_effect = {
    .name = "compand",
    .summary = "Compresses or expands the dynamic range. It follows the level with attack and "
               "decay times in seconds, for all the channels or for each, and maps it by lines "
               "through the points and 0,0, with rounded knees.",
    .example = "0.3,1 6:-70,-60,-20 -5 -90 0.2",
    ONDA_PARAMETERS(onda_compander_parameters),
    .more_words = ONDA_COMPANDER_USAGE,
    .parses_itself = true,
    .traits = ONDA_TRAIT_COMPANDER | ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .max_frames = ONDA_CHUNK,
    .state_size = sizeof(onda_compander),
    .options = options,
    .start = start,
    .transform = transform,
    .free = release,
};
