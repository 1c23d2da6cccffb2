#include "dsp/lowpass.h"

#include "base/planes.h"
#include "dsp/fft.h"
#include "dsp/impulse.h"

#include <math.h>
#include <stdlib.h>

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

/* The gain as x goes from -1 to 1 across the transition. The whole window's integral is known. */
static double slope(double x, double beta)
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
        *(slope(middle, beta) > M_SQRT1_2 ? &low : &high) = middle;
    }
    return stop - 2 * (stop - half_power) / (1 - low);
}

double onda_lowpass_gain(const onda_lowpass *lowpass, double frequency)
{
    if (frequency <= lowpass->pass || frequency >= lowpass->stop) {
        return frequency <= lowpass->pass ? 1 : 0;
    }
    double x = 2 * (frequency - lowpass->pass) / (lowpass->stop - lowpass->pass) - 1;
    return slope(x, onda_kaiser_beta(lowpass->rejection_db));
}

double onda_lowpass_reach(const onda_lowpass *lowpass)
{
    /* Where the main lobe of the window's transform ends. */
    double linear =
        onda_kaiser_beta(lowpass->rejection_db) / M_PI / (lowpass->stop - lowpass->pass);
    /* Minimum phase moves the whole length to one side, and the tails a little further. */
    return lowpass->phase == 0 ? linear : 3 * linear;
}

/* The minimum phase is the Hilbert transform of the logarithm of the gain: transform that to the
 * cepstrum, fold the negative times onto the positive, and transform back. Arrays 0 and 1 hold a
 * spectrum, 2 and 3 the cepstrum, and 4 and 5 are work space. */
static void find_minimum_phase(const onda_lowpass *lowpass, const onda_fft *fft, double spacing,
                               double *const *arrays)
{
    size_t half = fft->size / 2;
    onda_split spectrum = {arrays[0] + half, arrays[1] + half};
    onda_split cepstrum = {arrays[2], arrays[3]};
    onda_split work = {arrays[4], arrays[5]};
    double floor_gain = pow(10, -(lowpass->rejection_db + 6) / 20);
    for (size_t i = 0; i < fft->size; i++) {
        double frequency = fabs((double)i - (double)half) * spacing;
        arrays[0][i] = log(hypot(onda_lowpass_gain(lowpass, frequency), floor_gain));
    }
    onda_fft_inverse(fft, spectrum, cepstrum, work);
    for (size_t i = 0; i < fft->size; i++) {
        arrays[2][i] *= i > 0 && i < half ? 2 / (double)fft->size : 0;
        arrays[3][i] = 0;
    }
    onda_fft_forward(fft, cepstrum, spectrum, work);
}

onda_status onda_lowpass_phases(const onda_lowpass *lowpass, double spacing, size_t count,
                                double *radians, onda_error *error)
{
    /* The cepstrum dies away slowly, so it needs a finer grid than the filter. */
    const size_t fineness = 4;
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));
    size_t size = kernels->lanes * kernels->lanes;
    while (size < 3 * fineness * count) {
        size *= 2;
    }
    onda_fft fft = {0};
    double **arrays = onda_planes_alloc_double(6, size);
    onda_status status =
        arrays ? onda_fft_init(&fft, kernels, size, 1, error) : onda_fail_memory(error);
    if (status == ONDA_OK) {
        find_minimum_phase(lowpass, &fft, spacing / (double)fineness, arrays);
        const double *minimum = arrays[1] + size / 2;
        for (size_t i = 0; i < count; i++) {
            size_t fine = i * fineness;
            radians[i] = -lowpass->phase * (minimum[fine] - minimum[1] * (double)fine);
        }
    }
    onda_fft_release(&fft);
    free(arrays);
    return status;
}
