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

/* The same at `count` times, one frame apart from `first`, but faster. */
void onda_impulse_sample(const onda_impulse *impulse, double first, size_t count, double *samples);

/* Kaiser's window, for x from -1 to 1. */
double onda_kaiser(double x, double beta);

/* The gain of ONDA_SHAPE_KAISER at 0 Hz. */
double onda_kaiser_area(const onda_impulse *impulse);

/* Its gain at a frequency in cycles a frame, relative to that at 0 Hz. The frequency must lie well
 * within the main lobe of a window with a large beta, where sinh(x) is exp(x) / 2. */
double onda_kaiser_droop(const onda_impulse *impulse, double frequency);

/* Kaiser's formula for the beta that gives a windowed sinc this stop-band rejection. */
double onda_kaiser_beta(double rejection_db);

#endif
