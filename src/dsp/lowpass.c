#include "dsp/lowpass.h"

#include "dsp/fft_scratch.h"
#include "dsp/impulse.h"

#include <math.h>

/* The integral from 0 to x of I0(beta sqrt(1 - u^2)) du. Term m of the Bessel series holds
 * J(m) = the integral of (1 - u^2)^m, and by parts (2m + 1) J(m) = x (1 - x^2)^m + 2m J(m - 1). */
static double kaiser_integral(double x, double beta)
{
    double weight = 1;
    double power = 1;
    double integral = x;
    double sum = x;
    for (int m = 1; weight > 1e-17 * fabs(sum) && x != 0; m++) {
        weight *= beta * beta / (4.0 * m * m);
        power *= 1 - x * x;
        integral = (x * power + 2 * m * integral) / (2 * m + 1);
        sum += weight * integral;
    }
    return sum;
}

/* The gain as x goes from -1 to 1 across the transition band. The integral of the whole window is 2
 * sinh(beta) / beta. */
static double transition_gain(double x, double beta)
{
    return 0.5 - 0.5 * kaiser_integral(x, beta) * beta / sinh(beta);
}

double onda_lowpass_pass_edge(double half_power, double stop, double rejection_db)
{
    double beta = onda_kaiser_beta(rejection_db);
    double low = -1;
    double high = 0;
    for (int halving = 0; halving < 20; halving++) {
        double middle = (low + high) / 2;
        *(transition_gain(middle, beta) > M_SQRT1_2 ? &low : &high) = middle;
    }
    return stop - 2 * (stop - half_power) / (1 - low);
}

double onda_lowpass_gain(const onda_lowpass *lowpass, double frequency)
{
    if (frequency <= lowpass->pass || frequency >= lowpass->stop) {
        return frequency <= lowpass->pass ? 1 : 0;
    }
    double x = 2 * (frequency - lowpass->pass) / (lowpass->stop - lowpass->pass) - 1;
    return transition_gain(x, onda_kaiser_beta(lowpass->rejection_db));
}

double onda_lowpass_half_length(const onda_lowpass *lowpass)
{
    /* With linear phase, the response ends with the main lobe of the window's transform. */
    double linear =
        onda_kaiser_beta(lowpass->rejection_db) / M_PI / (lowpass->stop - lowpass->pass);
    /* Minimum phase moves the whole length to one side, and the tails a little further. */
    return lowpass->phase == 0 ? linear : 3 * linear;
}

onda_status onda_lowpass_phases(const onda_lowpass *lowpass, double spacing, size_t count,
                                double *radians, onda_error *error)
{
    /* The cepstrum dies away slowly, so it needs a finer grid than the filter. */
    const size_t oversampling = 4;
    onda_fft_scratch scratch;
    onda_status status = onda_fft_scratch_init(&scratch, 3 * oversampling * count, error);
    if (status == ONDA_OK) {
        double floor_gain = pow(10, -(lowpass->rejection_db + 6) / 20);
        for (ptrdiff_t bin = -scratch.half; bin < scratch.half; bin++) {
            double frequency = fabs((double)bin) * spacing / (double)oversampling;
            scratch.re[bin] = log(hypot(onda_lowpass_gain(lowpass, frequency), floor_gain));
        }
        onda_fft_scratch_find_minimum_phase(&scratch);
        for (size_t i = 0; i < count; i++) {
            size_t fine = i * oversampling;
            radians[i] = -lowpass->phase * (scratch.im[fine] - scratch.im[1] * (double)fine);
        }
    }
    onda_fft_scratch_release(&scratch);
    return status;
}
