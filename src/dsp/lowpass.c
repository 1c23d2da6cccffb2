#include "dsp/lowpass.h"

#include "dsp/approximate.h"
#include "dsp/fft_scratch.h"
#include "dsp/impulse.h"

#include <math.h>

enum {
    BATCH = 16
};

/* Computes the gain at BATCH points x, which go from -1 to 1 across the transition band.
 *
 * The gain is the integral from x to 1 of I0(beta sqrt(1 - u^2)) du, divided by the whole integral,
 * 2 sinh(beta) / beta. Term m of the Bessel series holds J(m), the integral from 0 to x of
 * (1 - u^2)^m, and by parts (2m + 1) J(m) = x (1 - x^2)^m + 2m J(m - 1). */
static void transition_gains(const double *restrict x, double beta, double *restrict gains)
{
    double power[BATCH];
    double integral[BATCH];
    for (int i = 0; i < BATCH; i++) {
        power[i] = integral[i] = gains[i] = x[i];
    }
    double half_area = sinh(beta) / beta;
    double weight = 1;
    for (int m = 1; weight > 1e-17 * half_area || m < beta; m++) {
        double reciprocal = 1.0 / (2 * m + 1);
        weight *= beta * beta / (4.0 * m * m);
        for (int i = 0; i < BATCH; i++) {
            power[i] *= 1 - x[i] * x[i];
            integral[i] = (power[i] + 2 * m * integral[i]) * reciprocal;
            gains[i] += weight * integral[i];
        }
    }
    for (int i = 0; i < BATCH; i++) {
        gains[i] = 0.5 - 0.5 * gains[i] / half_area;
    }
}

/* Each round of the search narrows the interval by a factor of BATCH. */
double onda_lowpass_pass_edge(double half_power, double stop, double rejection_db)
{
    double beta = onda_kaiser_beta(rejection_db);
    double low = -1;
    double step = 1;
    for (int round = 0; round < 5; round++) {
        double x[BATCH];
        double gains[BATCH];
        step /= BATCH;
        for (int i = 0; i < BATCH; i++) {
            x[i] = low + i * step;
        }
        transition_gains(x, beta, gains);
        for (int i = 1; i < BATCH && gains[i] > M_SQRT1_2; i++) {
            low = x[i];
        }
    }
    return stop - 2 * (stop - half_power) / (1 - low);
}

void onda_lowpass_gains(const onda_lowpass *lowpass, double spacing, size_t first, size_t count,
                        double *gains)
{
    double beta = onda_kaiser_beta(lowpass->rejection_db);
    double x_per_cycle = 2 / (lowpass->stop - lowpass->pass);
    for (size_t done = 0; done < count; done += BATCH) {
        double x[BATCH];
        double batch[BATCH] = {0};
        for (size_t i = 0; i < BATCH; i++) {
            double frequency = (double)(first + done + i) * spacing;
            x[i] = onda_clamp((frequency - lowpass->pass) * x_per_cycle - 1, -1, 1);
        }
        if (x[BATCH - 1] > -1 && x[0] < 1) {
            transition_gains(x, beta, batch);
        }
        for (size_t i = 0; i < BATCH && done + i < count; i++) {
            gains[done + i] = x[i] <= -1 ? 1 : (x[i] >= 1 ? 0 : batch[i]);
        }
    }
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
        double *gains = scratch.time_re;
        onda_lowpass_gains(lowpass, spacing / (double)oversampling, 0, (size_t)scratch.half + 1,
                           gains);
        for (ptrdiff_t bin = -scratch.half; bin < scratch.half; bin++) {
            scratch.re[bin] = log(hypot(gains[bin < 0 ? -bin : bin], floor_gain));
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
