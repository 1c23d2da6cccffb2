#include "dsp/impulse.h"

#include <math.h>

/* I0(x) = the sum of (x^2 / 4)^m / m!^2. */
static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int m = 1; term > sum * 1e-17; m++) {
        term *= x * x / (4.0 * m * m);
        sum += term;
    }
    return sum;
}

static double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

double onda_kaiser(double x, double beta)
{
    return bessel_i0(beta * sqrt(1 - x * x)) / bessel_i0(beta);
}

/* Nuttall's four-term window with the lowest side lobes. */
static double nuttall(double x)
{
    return 0.3635819 + 0.4891775 * cos(M_PI * x) + 0.1365995 * cos(2 * M_PI * x) +
           0.0106411 * cos(3 * M_PI * x);
}

/* The weight of a sample at distance x, in cubic interpolation through the four nearest samples. */
static double lagrange(double x)
{
    if (x < 1) {
        return (1 - x) * (1 + x) * (2 - x) / 2;
    }
    return x < 2 ? (1 - x) * (2 - x) * (3 - x) / 6 : 0;
}

double onda_impulse_at(const onda_impulse *impulse, double time)
{
    double x = time / impulse->half_width;
    if (fabs(x) >= 1) {
        return 0;
    }
    double cutoff = impulse->cutoff;
    switch (impulse->shape) {
    case ONDA_SHAPE_KAISER_SINC:
        return cutoff * sinc(cutoff * time) * onda_kaiser(x, impulse->beta);
    case ONDA_SHAPE_NUTTALL_SINC:
        return cutoff * sinc(cutoff * time) * nuttall(x);
    case ONDA_SHAPE_KAISER:
        return onda_kaiser(x, impulse->beta);
    case ONDA_SHAPE_CUBIC:
        return cutoff * lagrange(fabs(cutoff * time));
    case ONDA_SHAPE_NEAREST:
        break;
    }
    return time > -0.5 && time <= 0.5 ? 1 : 0;
}

double onda_kaiser_spectrum(const onda_impulse *impulse, double frequency)
{
    double angle = 2 * M_PI * impulse->half_width * frequency;
    double root = sqrt(impulse->beta * impulse->beta - angle * angle);
    return 2 * impulse->half_width * sinh(root) / root / bessel_i0(impulse->beta);
}

double onda_kaiser_beta(double rejection_db)
{
    if (rejection_db > 50) {
        return 0.1102 * (rejection_db - 8.7);
    }
    double excess = fmax(rejection_db - 21, 0);
    return 0.5842 * pow(excess, 0.4) + 0.07886 * excess;
}
