/* These loops have no branches. Noise has a peak at about every third bin, which branch prediction
 * cannot follow. */
#include "effect/time/vocoder.h"

#include "dsp/approximate.h"

/* The angle of x + i y in turns, to 1e-7. It is folded to within 1/16 of a turn of an axis or a
 * diagonal, where the Taylor series of the arc tangent is short. */
static inline double angle_of(double x, double y)
{
    double low = onda_fmin(fabs(x), fabs(y));
    double high = onda_fmax(fabs(x), fabs(y));
    double diagonal = low > (M_SQRT2 - 1) * high ? 1 : 0;
    double t = (low - diagonal * high) / (high + diagonal * low + 1e-300);
    double square = t * t;
    double sum = 1.0 / 9 - square * (1.0 / 11 - square * (1.0 / 13));
    sum = 1 - square * (1.0 / 3 - square * (1.0 / 5 - square * (1.0 / 7 - square * sum)));
    double turns = diagonal / 8 + t * sum * (0.5 / M_PI);
    turns = fabs(y) > fabs(x) ? 0.25 - turns : turns;
    return copysign(x < 0 ? 0.5 - turns : turns, y);
}

/* Each peak has the bins that rise to it, and those that fall from it. Returns how many there are.
 */
static int find_peaks(const onda_vocoder *vocoder)
{
    const float *restrict re = vocoder->spectrum.re;
    const float *restrict im = vocoder->spectrum.im;
    float *restrict power = vocoder->power;
    int32_t *restrict bins = vocoder->peaks.bins;
    int32_t *restrict owners = vocoder->peaks.owners;
    int half = vocoder->size / 2;
    for (int k = 0; k < half; k++) {
        power[k] = re[k] * re[k] + im[k] * im[k];
    }
    int count = 0;
    int rises = 1;
    for (int k = 0; k < half; k++) {
        int next_rises = power[k + 1] > power[k]; /* The one after the last stays 0. */
        bins[count] = k;
        owners[k] = count - 1 + rises;
        count += rises & (next_rises ^ 1);
        rises = next_rises;
    }
    return count;
}

static void measure_peaks(const onda_vocoder *vocoder, const onda_vocoder_channel *channel,
                          int count)
{
    const float *re = vocoder->spectrum.re;
    const float *im = vocoder->spectrum.im;
    const onda_vocoder_peaks peaks = vocoder->peaks;
    const onda_vocoder_channel last = *channel;
    for (int p = 0; p < count; p++) {
        int k = peaks.bins[p];
        float change_re = re[k] * last.last_re[k] + im[k] * last.last_im[k];
        float change_im = im[k] * last.last_re[k] - re[k] * last.last_im[k];
        peaks.re[p] = change_re;
        peaks.im[p] = change_im;
        peaks.turns[p] = last.turns[k];
    }
}

/* Estimates each peak's true frequency from its phase advance over one hop, and computes its shift
 * and rotation. */
static void shift_peaks(const onda_vocoder *vocoder, int count, double ratio)
{
    const onda_vocoder_peaks peaks = vocoder->peaks;
    double size = vocoder->size;
    double turns_a_bin = vocoder->hop / size;
    double bins_a_turn = size / vocoder->hop;
    for (int p = 0; p < count; p++) {
        double excess =
            angle_of((double)peaks.re[p], (double)peaks.im[p]) - peaks.bins[p] * turns_a_bin;
        double bins =
            peaks.bins[p] + onda_clamp((excess - onda_nearest(excess)) * bins_a_turn, -1, 1);
        double change = onda_clamp(bins * (ratio - 1), -size, size);
        double turns = (double)peaks.turns[p] + change * turns_a_bin;
        double shift = onda_nearest(change);
        /* Compensate for the overlap-add's loss when the shift is not a whole bin: the gain is
         * 0.905 at half a bin. */
        double gain = 1 + 0.42 * (change - shift) * (change - shift);
        peaks.turns[p] = (float)(turns - onda_nearest(turns));
        peaks.shifts[p] = (int32_t)shift;
        /* Phases refer to the window's start, so each bin of shift adds half a turn at the window's
         * middle. */
        peaks.re[p] = (float)(gain * onda_sine(turns + shift / 2 + 0.25));
        peaks.im[p] = (float)(gain * onda_sine(turns + shift / 2));
    }
}

static void move_bins(const onda_vocoder *vocoder, const onda_vocoder_channel *channel)
{
    const onda_vocoder_peaks peaks = vocoder->peaks;
    const float *re = vocoder->spectrum.re;
    const float *im = vocoder->spectrum.im;
    float *moved_re = vocoder->moved.re;
    float *moved_im = vocoder->moved.im;
    float *turns = channel->turns;
    size_t half = (size_t)vocoder->size / 2;
    memset(moved_re, 0, (half + 1) * sizeof(float));
    memset(moved_im, 0, (half + 1) * sizeof(float));
    for (size_t k = 0; k < half; k++) {
        int p = peaks.owners[k];
        size_t to = onda_min(k + (size_t)peaks.shifts[p], half); /* Below 0 it wraps around. */
        float turned_re = re[k] * peaks.re[p] - im[k] * peaks.im[p];
        float turned_im = re[k] * peaks.im[p] + im[k] * peaks.re[p];
        moved_re[to] += turned_re;
        moved_im[to] += turned_im;
        turns[k] = peaks.turns[p];
    }
    /* The real part of the positive bins' transform is half the signal, but for bin 0. */
    moved_re[0] /= 2;
    moved_im[0] /= 2;
    memcpy(channel->last_re, re, half * sizeof(float));
    memcpy(channel->last_im, im, half * sizeof(float));
}

static void run(const onda_vocoder *vocoder, int channel, double ratio, const double *in,
                double *out)
{
    const onda_vocoder_channel *own = &vocoder->channels[channel];
    const float *window = vocoder->window;
    float *samples = vocoder->time.re;
    int size = vocoder->size;
    int hop = vocoder->hop;
    for (int i = 0; i < size; i++) {
        samples[i] = (float)in[i] * window[i];
    }
    onda_fft_forward(&vocoder->fft, (onda_split){samples, vocoder->silence}, vocoder->spectrum,
                     vocoder->work);
    int count = find_peaks(vocoder);
    measure_peaks(vocoder, own, count);
    shift_peaks(vocoder, count, ratio);
    move_bins(vocoder, own);
    onda_fft_inverse(&vocoder->fft, vocoder->moved, vocoder->time, vocoder->work);
    float scale = 2 * (float)hop / 0.375F; /* The window squared has a mean of 3/8. */
    float *sum = own->sum;
    for (int i = 0; i < size; i++) {
        sum[i] = sum[i + hop] + scale * samples[i] * window[i];
    }
    for (int i = 0; i < hop; i++) {
        out[i] = (double)sum[i];
    }
}

const onda_vocoder_kernel OWN_KERNEL(vocoder) = {run};
