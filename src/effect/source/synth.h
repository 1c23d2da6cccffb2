/* What synth's reading of its arguments (synth_words.c) leaves for its running (synth.c). Each
 * stage describes the voice of a channel. */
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

/* Sets the parameters from the effect's words, and each stage's law as onda_sweep has it. */
onda_status onda_synth_read_words(onda_effect *effect, char *laws, onda_error *error);

/* An onda_wave_kind. */
int onda_synth_wave(const onda_effect *effect, size_t stage);

#endif
