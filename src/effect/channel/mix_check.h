/* Watches the input of a mix, and warns once if the mix loses sound: because it leaves out a
 * channel that is not silent, or because the channels of a mono mix cancel each other. */
#ifndef ONDA_EFFECT_CHANNEL_MIX_CHECK_H
#define ONDA_EFFECT_CHANNEL_MIX_CHECK_H

#include "convert/block.h"
#include "convert/mixer.h"
#include "effect/core/toolkit.h"

/* Cancelling is measured in short windows with gaps between them, so that it costs almost nothing.
 * Each window's energy is weighted by the frames that the window stands for. */
typedef struct onda_mix_energies {
    int windows;
    double frames;
    double mixed;
    double separate; /* What the mix would have if its channels were uncorrelated. */
    double separate_squares;
} onda_mix_energies;

typedef struct onda_mix_check {
    const onda_effect *effect;
    const onda_mixer *mixer;
    int left_out;         /* The input channel that must be silent, or -1. */
    bool may_cancel;      /* It is a mono mix of several channels, none of them inverted. */
    double **window;      /* A plane for each input channel, and one for their mix. */
    size_t window_frames; /* How much of the window is filled. */
    size_t skip_frames;   /* The frames before the next window. */
    size_t gap_frames;
    onda_mix_energies energies;
    onda_block_copier copier;
} onda_mix_check;

/* `left_out` is an input channel that the mix drops although the user did not ask for that, or -1.
 * The check must be released even if this fails. Releasing a zeroed one is safe. */
onda_status onda_mix_check_init(onda_mix_check *check, onda_effect *effect, const onda_mixer *mixer,
                                int left_out, onda_error *error);
void onda_mix_check_release(onda_mix_check *check);

/* Takes the next block of the mix's input. */
onda_status onda_mix_check_add(onda_mix_check *check, onda_block block, onda_error *error);

/* Judges the audio that has not been judged yet. Call it at the end. */
void onda_mix_check_judge(onda_mix_check *check);

#endif
