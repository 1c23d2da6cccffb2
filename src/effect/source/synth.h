/* What synth's parser (synth_words.c) shares with its generator (synth.c). Each stage describes the
 * voice of one channel. */
#ifndef ONDA_EFFECT_SOURCE_SYNTH_H
#define ONDA_EFFECT_SOURCE_SYNTH_H

#include "effect/core/toolkit.h"

enum {
    SYNTH_KEY,
    SYNTH_NO_HEADROOM,
    SYNTH_LENGTH,
    SYNTH_TYPE,
    SYNTH_COMBINE,
    SYNTH_FREQUENCY,
    SYNTH_END_FREQUENCY,
    SYNTH_OFFSET,
    SYNTH_PHASE,
    SYNTH_P1,
    SYNTH_P2,
    SYNTH_P3,
};

/* Parses the effect's words into its parameters, and stores each stage's sweep law (see onda_sweep)
 * in `laws`. */
onda_status onda_synth_read_words(onda_effect *effect, char *laws, onda_error *error);

/* Returns the stage's onda_wave_kind. */
int onda_synth_wave(const onda_effect *effect, size_t stage);

#endif
