/* The state and the callbacks of an effect that mixes channels by a matrix. */
#ifndef ONDA_EFFECT_CHANNEL_MIXING_H
#define ONDA_EFFECT_CHANNEL_MIXING_H

#include "effect/channel/mix_check.h"

typedef struct onda_mixing {
    onda_mixer mixer;
    onda_mix_check check;
} onda_mixing;

static inline onda_mixer *onda_mixer_of(const onda_effect *effect)
{
    return &((onda_mixing *)effect->state)->mixer;
}

/* Call this at the end of `start`, once the matrix is filled. It sets the output signal and `idle`.
 * `left_out` is as for onda_mix_check_init. */
onda_status onda_mixing_ready(onda_effect *effect, onda_layout layout, int left_out,
                              onda_error *error);

onda_status onda_mixing_process(onda_effect *effect, onda_flow *flow, onda_error *error);
void onda_mixing_describe(const onda_effect *effect, onda_converter_options *options);
onda_status onda_mixing_inspect(onda_effect *effect, onda_block block, onda_error *error);
onda_status onda_mixing_conclude(onda_effect *effect, onda_error *error);
void onda_mixing_stop(onda_effect *effect);

#define ONDA_MIXING_ROUTINES                                                                       \
    .is_cheap = true, .commutes_with = ONDA_CHANGES_RATE, .state_size = sizeof(onda_mixing),       \
    .process = onda_mixing_process, .describe_conversion = onda_mixing_describe,                   \
    .inspect = onda_mixing_inspect, .conclude = onda_mixing_conclude, .stop = onda_mixing_stop

#endif
