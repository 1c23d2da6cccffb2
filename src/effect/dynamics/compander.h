/* The compander of one band: a one-pole envelope follower, and a transfer function from its level
 * to a gain. */
#ifndef ONDA_EFFECT_DYNAMICS_COMPANDER_H
#define ONDA_EFFECT_DYNAMICS_COMPANDER_H

#include "effect/dynamics/follower.h"
#include "effect/dynamics/transfer.h"
#include "effect/support/delay_line.h"

typedef struct onda_compander {
    onda_follower *followers; /* One for all the channels, or one for each. */
    size_t follower_count;
    onda_transfer transfer;
    size_t stage; /* The effect's stage that holds this band's parameters. */

    /* The audio's delay in frames. The follower runs `look_ahead` frames ahead of it. */
    size_t delay;
    size_t look_ahead;
    onda_line *lines;
    size_t frames_past_end;
} onda_compander;

extern const onda_parameter onda_compander_parameters[3];

#define ONDA_COMPANDER_USAGE                                                                       \
    "attack,decay{,attack,decay} [knee-dB:]in-dB[,out-dB]{,in-dB,out-dB} [gain [initial_level "    \
    "[delay]]]"

/* Release the compander even if parsing fails. Releasing a zeroed one is safe. */
onda_status onda_compander_parse(onda_compander *compander, onda_effect *effect, char *const *words,
                                 size_t count, onda_error *error);
void onda_compander_release(onda_compander *compander);

/* The audio is delayed by the effect's latency, which must be at least the compander's own. */
int64_t onda_compander_latency(const onda_compander *compander, const onda_effect *effect);
onda_status onda_compander_start(onda_compander *compander, onda_effect *effect, onda_error *error);

/* Takes up to ONDA_CHUNK frames. out[c] may be in[c]. */
void onda_compander_run(onda_compander *compander, const onda_effect *effect,
                        const double *const *in, double *const *out, size_t frames);

#endif
