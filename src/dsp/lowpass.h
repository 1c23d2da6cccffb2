/* A low-pass filter designed in the frequency domain. Its gain is exactly 1 in the pass band and 0
 * in the stop band, and falls between them as the integral of a Kaiser window. This is the dual of
 * a Kaiser-windowed sinc, with nearly the same slope and length: the ripple has moved from the two
 * bands to faint tails in time. Frequencies are in cycles a frame. */
#ifndef ONDA_DSP_LOWPASS_H
#define ONDA_DSP_LOWPASS_H

#include "base/error.h"

typedef struct onda_lowpass {
    double pass;
    double stop;
    double rejection_db;
    double phase; /* From -1, minimum, through 0, linear, to 1, maximum. */
} onda_lowpass;

/* Returns the pass-band edge that puts the -3 dB point at the frequency `half_power`. */
double onda_lowpass_pass_edge(double half_power, double stop, double rejection_db);

/* Computes gains[i], the gain at the frequency (first + i) * spacing, for i below `count`. */
void onda_lowpass_gains(const onda_lowpass *lowpass, double spacing, size_t first, size_t count,
                        double *gains);

/* Returns how many frames the impulse response extends to either side before it falls below the
 * rejection. */
double onda_lowpass_half_length(const onda_lowpass *lowpass);

/* Computes the phase at `count` frequencies, `spacing` apart from 0, with the delay at 0 Hz
 * removed. The frequencies must not pass the stop edge by more than one spacing. */
onda_status onda_lowpass_phases(const onda_lowpass *lowpass, double spacing, size_t count,
                                double *radians, onda_error *error);

#endif
