/* The callbacks of an effect whose state is an onda_mixer. */
#ifndef ONDA_EFFECT_CHANNEL_MIXING_H
#define ONDA_EFFECT_CHANNEL_MIXING_H

#include "convert/mixer.h"
#include "effect/core/toolkit.h"

/* Call this at the end of `start`, once the matrix is filled. It sets the output signal and
 * `idle`. */
void onda_mixing_ready(onda_effect *effect, onda_layout layout);

onda_status onda_mixing_process(onda_effect *effect, onda_flow *flow, onda_error *error);
void onda_mixing_describe(const onda_effect *effect, onda_converter_options *options);
void onda_mixing_stop(onda_effect *effect);

#define ONDA_MIXING_ROUTINES                                                                       \
    .state_size = sizeof(onda_mixer), .process = onda_mixing_process,                              \
    .describe_conversion = onda_mixing_describe, .stop = onda_mixing_stop

#endif
