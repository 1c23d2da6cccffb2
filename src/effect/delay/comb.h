/* A feedback comb filter with a modulated delay D: the state and callbacks of flanger and phaser.
 *
 *     w[n] = input_gain x[n] + feedback w[n - D - lag]
 *     y[n] = direct x[n] + wet w[n - D] + loop_gain w[n] */
#ifndef ONDA_EFFECT_DELAY_COMB_H
#define ONDA_EFFECT_DELAY_COMB_H

#include "effect/delay/lfo.h"

typedef struct onda_comb {
    onda_lfo sweep; /* The LFO that gives D, which is at least 1 unless `lags` is set. */
    /* The LFO's phase offset from one channel to the next, as a fraction of the period. */
    double lead;
    onda_interpolation interpolation;
    bool lags; /* If true, lag is 1 frame. Otherwise it is 0. */
    double input_gain;
    double feedback;
    double direct;
    double wet;
    double loop_gain;

    double **history; /* Past values of w. The current frame is at `now`. */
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

/* Limits live changes of the delay parameter at `index` to its value, or to `usual_ms` if that is
 * more, and returns the limit. */
double onda_comb_limit_delay(onda_effect *effect, size_t index, double usual_ms);
onda_status onda_comb_start(onda_effect *effect, double longest_ms, onda_error *error);
void onda_comb_transform(onda_effect *effect, const double *const *in, double *const *out,
                         size_t frames);

#define ONDA_COMB_ROUTINES                                                                         \
    .changes = ONDA_CHANGES_PRECISION, .needs_finite = true, .max_frames = ONDA_CHUNK,             \
    .state_size = sizeof(onda_comb), .transform = onda_comb_transform

#endif
