#include "effect/loudness/true_peak.h"

#include "dsp/impulse.h"

void onda_peak_filter_init(onda_peak_filter *filter)
{
    /* Flat to 0.01 dB up to 88 % of the Nyquist frequency. */
    const onda_impulse impulse = {ONDA_SHAPE_KAISER_SINC, ONDA_PEAK_LATENCY, 1, 6};
    filter->max_gain = 1;
    for (int phase = 0; phase < ONDA_PEAK_PHASES / 2; phase++) {
        double time = ONDA_PEAK_LATENCY - 1 + (double)(phase + 1) / ONDA_PEAK_PHASES;
        double sum = 0.001; /* A margin for rounding errors. */
        for (int tap = 0; tap < ONDA_PEAK_TAPS / 2; tap++) {
            double early = onda_impulse_at(&impulse, time - tap);
            double late = onda_impulse_at(&impulse, time - (ONDA_PEAK_TAPS - 1 - tap));
            filter->even[tap][phase] = (float)((early + late) / 2);
            filter->odd[tap][phase] = (float)((early - late) / 2);
            sum += fabs(early) + fabs(late);
        }
        filter->max_gain = fmax(filter->max_gain, sum);
    }
}

void onda_raise_peaks(const onda_effect *effect, const onda_peak_filter *filter,
                      const onda_line *line, size_t frames, double negligible, float *peaks)
{
    const double *in = onda_line_read(line, ONDA_PEAK_TAPS - 1);
    double sample_peak = effect->kernels->vector->peak(in, frames + ONDA_PEAK_TAPS - 1);
    if (sample_peak * filter->max_gain > negligible) {
        onda_true_peak_kernel_for(effect->kernels)->raise(peaks, in, frames, filter);
    }
}
