/* A short swept delay that feeds back on itself: the state and routines of flanger and phaser.
 *
 *     w[n] = into x[n] + feedback w[n - D - lag],    y[n] = direct x[n] + wet w[n - D] + inner w[n]
 */
#ifndef ONDA_EFFECT_DELAY_COMB_H
#define ONDA_EFFECT_DELAY_COMB_H

#include "effect/delay/lfo.h"

typedef struct onda_comb {
    onda_lfo sweep; /* Of D, which is at least 1 unless the loop lags. */
    double lead;    /* Of each channel's sweep on the one before, as a share of the period. */
    onda_interpolation interpolation;
    bool lags; /* The feedback takes a frame more. */
    double input_gain;
    double feedback;
    double direct;
    double wet;
    double loop_gain;

    double **history; /* Of w, with the present at `now`. */
    double *last;     /* For each channel, the last delayed sample. */
    size_t longest;
    size_t now;
} onda_comb;

typedef struct onda_comb_kernel {
    /* Takes up to ONDA_CHUNK frames of a channel, with D for each. `out` may be `in`. */
    void (*run)(const onda_comb *comb, int channel, const double *delays, const double *in,
                double *out, int frames);
} onda_comb_kernel;

ONDA_DECLARE_KERNEL(comb)

onda_status onda_comb_start(onda_effect *effect, double longest_ms, onda_error *error);
void onda_comb_transform(onda_effect *effect, const double *const *in, double *const *out,
                         size_t frames);

#define ONDA_COMB_ROUTINES                                                                         \
    .changes = ONDA_CHANGES_PRECISION, .needs_finite = true, .max_frames = ONDA_CHUNK,             \
    .state_size = sizeof(onda_comb), .transform = onda_comb_transform

#endif
