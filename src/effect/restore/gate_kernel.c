#include "effect/restore/gate.h"

#include "effect/restore/spectrum_pair.h"

enum {
    HOP = ONDA_GATE_HOP,
    MARGIN = ONDA_GATE_MARGIN,
    BINS = HOP + MARGIN, /* Rounded up to whole vectors. The bins after HOP + 1 are 0. */
};

/* Moves each gain half way to 0 or 1, according to the bin's power under a Hann window. That window
 * is applied in the frequency domain, as the weights -1/4, 1/2, -1/4, halved because these bins are
 * doubled. */
static void update_gains(const float *restrict re, const float *restrict im,
                         const float *restrict thresholds, const float *restrict gains,
                         float *restrict next)
{
    for (int k = 0; k < BINS; k++) {
        float x = re[k] / 4 - (re[k - 1] + re[k + 1]) / 8;
        float y = im[k] / 4 - (im[k - 1] + im[k + 1]) / 8;
        next[k] = gains[k] / 2 + (x * x + y * y < thresholds[k] ? 0 : 0.5F);
    }
}

/* A bin that has just opened while its neighbours are closed is a random peak of the noise. It is
 * closed again, to avoid musical noise. */
static void apply(float *restrict re, float *restrict im, const float *restrict next,
                  float *restrict gains)
{
    const float closed = 0.1F;
    for (int k = 0; k < BINS; k++) {
        int is_alone = (next[k - 2] < closed) & (next[k - 1] < closed) & (next[k + 1] < closed) &
                       (next[k + 2] < closed);
        int is_new = (next[k] >= 0.5F) & (next[k] <= 0.5F + closed / 2);
        gains[k] = is_alone & is_new ? 0 : next[k];
        re[k] *= gains[k];
        im[k] *= gains[k];
    }
}

static void gate(onda_gate_work *work, onda_gate_channel *channel, float *re, float *im)
{
    float *next = work->gains + MARGIN;
    re[-1] = re[1];
    im[-1] = -im[1];
    re[HOP + 1] = re[HOP - 1];
    im[HOP + 1] = -im[HOP - 1];
    update_gains(re, im, channel->thresholds, channel->gains, next);
    next[-1] = next[-2] = next[HOP + 1] = next[HOP + 2] = 1; /* The end bins are never alone. */
    apply(re, im, next, channel->gains);
}

static void overlap(const float *restrict a, const float *restrict b, const float *restrict hann,
                    float *restrict kept, double *restrict out)
{
    for (int i = 0; i < HOP; i++) {
        out[i] = (double)(kept[i] + a[i] * hann[i]);
        out[HOP + i] = (double)(a[HOP + i] * hann[HOP + i] + b[i] * hann[i]);
        kept[i] = b[HOP + i] * hann[HOP + i];
    }
}

static void run(onda_gate_work *work, onda_gate_channel *channel, const double *in, double *out)
{
    float *re = work->spectrum[0] + HOP;
    float *im = work->spectrum[1] + HOP;
    float *a_re = work->parts[0] + MARGIN;
    float *a_im = work->parts[1] + MARGIN;
    float *b_re = work->parts[2] + MARGIN;
    float *b_im = work->parts[3] + MARGIN;
    onda_split scratch = {work->scratch[0], work->scratch[1]};
    onda_split time = {work->samples, work->samples + HOP};
    for (int i = 0; i < 3 * HOP; i++) {
        work->samples[i] = (float)in[i];
    }
    onda_fft_forward(&work->fft, time, (onda_split){re, im}, scratch);
    onda_separate_spectra(re, im, a_re, a_im, b_re, b_im, HOP);
    gate(work, channel, a_re, a_im);
    gate(work, channel, b_re, b_im);
    onda_combine_spectra(re, im, a_re, a_im, b_re, b_im, HOP);
    time.im = work->samples + ONDA_PROFILE_WINDOW;
    onda_fft_inverse(&work->fft, (onda_split){re, im}, time, scratch);
    overlap(time.re, time.im, work->hann, channel->overlap, out);
}

const onda_gate_kernel OWN_KERNEL(gate) = {run};
