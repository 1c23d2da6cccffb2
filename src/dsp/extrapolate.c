#include "dsp/extrapolate.h"

#include "base/size.h"

enum {
    ORDER = 24,
    MAX_FITTED = 480 /* The predictor is fitted to so many of the last samples. */
};

/* Burg's method, which gives a stable filter: x[n] is predicted as -sum of a[k] x[n - k], k >= 1.
 */
static void fit_predictor(double a[ORDER + 1], const float *samples, size_t stride, size_t count)
{
    double forward[MAX_FITTED];
    double backward[MAX_FITTED];
    double noise_floor = 1e-30;
    for (size_t i = 0; i < count; i++) {
        forward[i] = backward[i] = (double)samples[i * stride];
        noise_floor += 1e-9 * forward[i] * forward[i];
    }
    for (size_t order = 1; order <= ORDER && 2 * order < count; order++) {
        double product = 0;
        double energy = noise_floor;
        for (size_t i = order; i < count; i++) {
            product += forward[i] * backward[i - 1];
            energy += forward[i] * forward[i] + backward[i - 1] * backward[i - 1];
        }
        double reflection = -2 * product / energy;
        for (size_t i = count - 1; i >= order; i--) {
            backward[i] = backward[i - 1] + reflection * forward[i];
            forward[i] += reflection * backward[i - 1];
        }
        for (size_t k = 0; 2 * k <= order; k++) {
            double low = a[k];
            double high = a[order - k];
            a[k] = low + reflection * high;
            a[order - k] = high + reflection * low;
        }
    }
}

void onda_extrapolate(float *samples, size_t stride, size_t count, size_t added)
{
    double a[ORDER + 1] = {1};
    size_t fitted = onda_min(count, MAX_FITTED);
    fit_predictor(a, samples + (count - fitted) * stride, stride, fitted);
    for (size_t n = count; n < count + added; n++) {
        double sum = 0;
        for (size_t k = 1; k <= onda_min(ORDER, n); k++) {
            sum -= a[k] * (double)samples[(n - k) * stride];
        }
        samples[n * stride] = (float)sum;
    }
    /* The fade is 1 - 3t^2 + 2t^3, which is flat at both ends. */
    for (size_t i = 0; i < added; i++) {
        float t = (float)(i + 1) / (float)(added + 1);
        samples[(count + i) * stride] *= 1 - t * t * (3 - 2 * t);
    }
}
