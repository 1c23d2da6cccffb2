/* Windowed-sinc filters, as functions of continuous time in frames. */
#ifndef ONDA_DSP_IMPULSE_H
#define ONDA_DSP_IMPULSE_H

#include <onda/base.h>

typedef enum onda_shape {
    ONDA_SHAPE_KAISER_SINC,
    ONDA_SHAPE_NUTTALL_SINC,
    ONDA_SHAPE_KAISER, /* The window alone. */
    ONDA_SHAPE_CUBIC,  /* Lagrange interpolation, stretched by 1 / cutoff. */
    ONDA_SHAPE_NEAREST,
} onda_shape;

typedef struct onda_impulse {
    onda_shape shape;
    double half_width; /* It is 0 from this far out. */
    double cutoff;     /* The -6 dB point, as a share of the Nyquist frequency. */
    double beta;
} onda_impulse;

double onda_impulse_at(const onda_impulse *impulse, double time);

/* Kaiser's window, for x from -1 to 1. */
double onda_kaiser(double x, double beta);

/* The Fourier transform of ONDA_SHAPE_KAISER, in its main lobe, at cycles a frame. */
double onda_kaiser_spectrum(const onda_impulse *impulse, double frequency);

/* Kaiser's rule for the beta that puts a windowed sinc's side lobes so far down. */
double onda_kaiser_beta(double rejection_db);

#endif
