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

/* Multiplies values[i] by Kaiser's window at first + i * step. The Bessel series is summed for a
 * batch of points together, so that it vectorises. */
static void apply_kaiser(double *values, size_t count, double first, double step, double beta)
{
    enum {
        BATCH = 8
    };
    double peak = bessel_i0(beta);
    for (size_t done = 0; done < count; done += BATCH) {
        double square[BATCH];
        double power[BATCH];
        double sum[BATCH];
        for (size_t i = 0; i < BATCH; i++) {
            double x = first + (double)(done + i) * step;
            square[i] = x * x < 1 ? 1 - x * x : 0;
            power[i] = sum[i] = 1;
        }
        double weight = 1;
        for (int m = 1; weight > 1e-17 * peak || m < beta; m++) {
            weight *= beta * beta / (4.0 * m * m);
            for (size_t i = 0; i < BATCH; i++) {
                power[i] *= square[i];
                sum[i] += weight * power[i];
            }
        }
        for (size_t i = 0; i < BATCH && done + i < count; i++) {
            values[done + i] *= sum[i] / peak;
        }
    }
}

void onda_impulse_sample(const onda_impulse *impulse, double first, size_t count, double *samples)
{
    bool is_sinc = impulse->shape == ONDA_SHAPE_KAISER_SINC;
    bool has_kaiser = is_sinc || impulse->shape == ONDA_SHAPE_KAISER;
    for (size_t i = 0; i < count; i++) {
        double time = first + (double)i;
        if (has_kaiser && fabs(time) < impulse->half_width) {
            samples[i] = is_sinc ? impulse->cutoff * sinc(impulse->cutoff * time) : 1;
        } else {
            samples[i] = onda_impulse_at(impulse, time);
        }
    }
    if (has_kaiser) {
        apply_kaiser(samples, count, first / impulse->half_width, 1 / impulse->half_width,
                     impulse->beta);
    }
}

double onda_kaiser_area(const onda_impulse *impulse)
{
    return 2 * impulse->half_width * sinh(impulse->beta) / impulse->beta / bessel_i0(impulse->beta);
}

/* The window's transform is proportional to sinh(root) / root. */
double onda_kaiser_droop(const onda_impulse *impulse, double frequency)
{
    double beta = impulse->beta;
    double angle = 2 * M_PI * impulse->half_width * frequency;
    double root = sqrt(beta * beta - angle * angle);
    return exp(root - beta) * beta / root;
}

double onda_kaiser_beta(double rejection_db)
{
    if (rejection_db > 50) {
        return 0.1102 * (rejection_db - 8.7);
    }
    double excess = fmax(rejection_db - 21, 0);
    return 0.5842 * pow(excess, 0.4) + 0.07886 * excess;
}
