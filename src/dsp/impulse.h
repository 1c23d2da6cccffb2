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
    double half_width; /* The impulse is 0 at this distance and beyond. */
    double cutoff;     /* The -6 dB point, as a fraction of the Nyquist frequency. */
    double beta;
} onda_impulse;

double onda_impulse_at(const onda_impulse *impulse, double time);

/* Kaiser's window, for x from -1 to 1. */
double onda_kaiser(double x, double beta);

/* The Fourier transform of ONDA_SHAPE_KAISER, at a frequency in cycles a frame that lies within its
 * main lobe. */
double onda_kaiser_spectrum(const onda_impulse *impulse, double frequency);

/* Kaiser's formula for the beta that gives a windowed sinc this stop-band rejection. */
double onda_kaiser_beta(double rejection_db);

#endif
