#include "convert/shaping.h"

#include <math.h>

/* Terhardt's formula (1979) for the threshold in quiet. Its minimum is -5 dB, near 3.3 kHz. */
static double threshold_db(double hz, double treble_loss)
{
    double khz = hz / 1000;
    return 3.64 * pow(khz, -0.8) - 6.5 * exp(-0.6 * pow(khz - 3.3, 2)) +
           treble_loss * 1e-3 * pow(khz, 4);
}

static void autocorrelate_weight(onda_shaping shaping, double rate, double *correlation)
{
    const int points = 512;
    const double min_db = -5;
    /* The threshold rises again in the bass, but too narrowly for a short filter to gain by it. */
    const double lowest_hz = 700;
    for (int i = 0; i < points; i++) {
        double frequency = (i + 0.5) / (2 * points);
        double above_db =
            threshold_db(fmax(frequency * rate, lowest_hz), shaping.treble_loss) - min_db;
        double weight = pow(10, -above_db / 10) + pow(10, -shaping.range_db / 10);
        for (int lag = 0; lag <= shaping.order; lag++) {
            correlation[lag] += weight * cos(2 * M_PI * frequency * lag);
        }
    }
}

/* The Levinson-Durbin recursion. */
void onda_shaping_design(onda_shaping shaping, double rate, double *a)
{
    double correlation[ONDA_MAX_SHAPING_ORDER + 1] = {0};
    autocorrelate_weight(shaping, rate, correlation);
    double error = correlation[0];
    for (int order = 0; order < shaping.order; order++) {
        double sum = correlation[order + 1];
        for (int i = 0; i < order; i++) {
            sum += a[i] * correlation[order - i];
        }
        double reflection = -sum / error;
        for (int i = 0, j = order - 1; i <= j; i++, j--) {
            double low = a[i];
            double high = a[j];
            a[i] = low + reflection * high;
            a[j] = high + reflection * low;
        }
        a[order] = reflection;
        error *= 1 - reflection * reflection;
    }
}
