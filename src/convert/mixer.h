/* Mixes planar channels by a matrix. Weights of 0 are skipped. */
#ifndef ONDA_CONVERT_MIXER_H
#define ONDA_CONVERT_MIXER_H

#include "dsp/kernels.h"

typedef struct onda_mixer {
    const onda_kernels *kernels;
    int in_channels;
    int out_channels;
    double *matrix; /* The weight of input i in output o is at [o * in_channels + i]. */
    int *map;       /* For each input, the channel to take in its place; negative for none. */

    /* Set by onda_mixer_update. */
    onda_term *terms;
    size_t *row_ends;
    bool is_identity;
    bool is_whole;        /* All weights are whole numbers, so that integers stay integers. */
    bool is_even_downmix; /* Stereo becomes mono, with the same weight for both channels. */
} onda_mixer;

/* Starts with a matrix of zeros and an identity map. The mixer must be released even if this fails.
 * Releasing a zeroed one is safe. */
onda_status onda_mixer_init(onda_mixer *mixer, const onda_kernels *kernels, int in_channels,
                            int out_channels, onda_error *error);
void onda_mixer_release(onda_mixer *mixer);

/* Fills the matrix for channels that have no layout, by SoX's rule: they are assigned round-robin,
 * copied to make more channels and averaged to make fewer. */
void onda_mixer_set_round_robin(onda_mixer *mixer);

/* Call this after changing the matrix or the map. It does not allocate. */
void onda_mixer_update(onda_mixer *mixer);

void onda_mixer_run(const onda_mixer *mixer, void *const *out, size_t out_offset,
                    const void *const *in, size_t in_offset, size_t frames);

#endif
