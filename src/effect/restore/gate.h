/* The inner loop of noisered: a gate for each bin of windows that overlap by half. */
#ifndef ONDA_EFFECT_RESTORE_GATE_H
#define ONDA_EFFECT_RESTORE_GATE_H

#include "dsp/fft.h"
#include "dsp/own_kernel.h"
#include "effect/restore/profile.h"

enum {
    ONDA_GATE_HOP = ONDA_PROFILE_WINDOW / 2,
    /* Arrays of bins have this much room at each end, which keeps them aligned. */
    ONDA_GATE_MARGIN = 16,
    ONDA_GATE_ROOM = ONDA_GATE_HOP + 3 * ONDA_GATE_MARGIN,
};

typedef struct onda_gate_channel {
    /* The power threshold of each bin, from bin 0, under a Hann window. */
    float thresholds[ONDA_GATE_ROOM];
    float gains[ONDA_GATE_ROOM];
    float overlap[ONDA_GATE_HOP];
} onda_gate_channel;

typedef struct onda_gate_work {
    float hann[ONDA_PROFILE_WINDOW]; /* Divided by twice the window's size, to undo the gains. */
    float samples[2 * ONDA_PROFILE_WINDOW];
    float spectrum[2][ONDA_PROFILE_WINDOW + 2 * ONDA_GATE_MARGIN];
    float scratch[2][ONDA_PROFILE_WINDOW];
    float parts[4][ONDA_GATE_ROOM];
    float gains[ONDA_GATE_ROOM];
    onda_fft fft; /* An unscaled FFT in float precision. */
} onda_gate_work;

typedef struct onda_gate_kernel {
    /* Takes two overlapping windows (three hops), and outputs the first two hops. */
    void (*run)(onda_gate_work *work, onda_gate_channel *channel, const double *in, double *out);
} onda_gate_kernel;

ONDA_DECLARE_KERNEL(gate)

#endif
