/* Resampling by a rational factor up / down, by overlap-save in the frequency domain: a forward FFT
 * of k * down points, the low-pass filter, and an inverse FFT of k * up points, which pads the
 * spectrum with zeros or cuts it short. Blocks start at multiples of `down`, so that their outputs
 * fall on one grid.
 *
 * Two successive blocks of one channel are packed into the real and imaginary parts of each
 * transform. Packing two channels instead would leak each one's rounding noise and NaNs into the
 * other. */
#include "base/planes.h"
#include "base/size.h"
#include "convert/resample/fft_blocks.h"
#include "dsp/fft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct fft_stage {
    onda_stage base;
    onda_fft forward;
    onda_fft inverse;
    size_t hop_in; /* The input frames from the start of one block to the next. */
    size_t hop_out;
    size_t margin_out; /* Output frames at the start of a block that wrap-around spoils. */
    size_t second_out; /* Where the second block starts in an output plane. */
    size_t discard;    /* Output frames to drop at the start of the stream. */

    /* The filter's gains for the bins from band_start to band_end - 1, followed by those for the
     * negative bins. Lower bins have a gain of 1. Higher bins are 0, or are never read. */
    size_t band_start;
    size_t band_end;
    void **gains;
    bool complex_gains;
    bool crosses_nyquist; /* The stop band begins above the lower Nyquist frequency. */

    void **scratch;
    onda_split spectrum;
    onda_split work;

    size_t discard_left;
    bool second_is_pending; /* The block in the imaginary part has not been output yet. */
} fft_stage;

static void filter_band(const fft_stage *stage, ptrdiff_t first_bin, size_t first_gain)
{
    const onda_kernels *kernels = stage->base.kernels;
    onda_split gains = {stage->gains[0], stage->complex_gains ? stage->gains[1] : NULL};
    kernels->fft->multiply(onda_split_at(kernels, stage->spectrum, first_bin),
                           onda_split_at(kernels, gains, (ptrdiff_t)first_gain),
                           stage->band_end - stage->band_start);
}

/* Copies `count` bins from `from` to `to`, or adds them if `accumulate` is set. */
static void move_bins(const fft_stage *stage, ptrdiff_t to, ptrdiff_t from, ptrdiff_t count,
                      bool accumulate)
{
    static const onda_term both[] = {{1, 0}, {1, 1}};
    const onda_kernels *kernels = stage->base.kernels;
    if (count <= 0) {
        return;
    }
    onda_split target = onda_split_at(kernels, stage->spectrum, to);
    onda_split source = onda_split_at(kernels, stage->spectrum, from);
    const void *re[] = {source.re, target.re};
    const void *im[] = {source.im, target.im};
    kernels->vector->mix(target.re, re, 0, both, accumulate ? 2 : 1, (size_t)count);
    kernels->vector->mix(target.im, im, 0, both, accumulate ? 2 : 1, (size_t)count);
}

/* A stop band that begins beyond the input's Nyquist frequency lets in some of the images, which
 * are copies of the spectrum. What lies beyond the output's Nyquist frequency folds back. */
static void filter_spectrum(const fft_stage *stage)
{
    ptrdiff_t end = (ptrdiff_t)stage->band_end;
    ptrdiff_t in_half = (ptrdiff_t)stage->forward.size / 2;
    ptrdiff_t out_half = (ptrdiff_t)stage->inverse.size / 2;
    if (stage->crosses_nyquist) {
        move_bins(stage, in_half, -in_half, end - in_half, false);
        move_bins(stage, 1 - end, 1 - end + 2 * in_half, end - 1 - in_half, false);
    }
    filter_band(stage, (ptrdiff_t)stage->band_start, 0);
    filter_band(stage, 1 - end, stage->band_end - stage->band_start);
    if (stage->crosses_nyquist) {
        move_bins(stage, -out_half, out_half, end - out_half, true);
        move_bins(stage, 1 - end + 2 * out_half, 1 - end, end - 1 - out_half, true);
    }
}

static void transform_channel(const fft_stage *stage, void *input, void *output)
{
    size_t bytes = stage->base.kernels->real_bytes;
    onda_split blocks_in = {input, onda_at(input, stage->hop_in, bytes)};
    onda_split blocks_out = {output, onda_at(output, stage->second_out, bytes)};
    onda_fft_forward(&stage->forward, blocks_in, stage->spectrum, stage->work);
    memmove(input, onda_at(input, 2 * stage->hop_in, bytes),
            (stage->forward.size - stage->hop_in) * bytes);
    filter_spectrum(stage);
    onda_fft_inverse(&stage->inverse, stage->spectrum, blocks_out, blocks_out);
}

static void run(onda_stage *base, size_t wanted)
{
    (void)wanted;
    fft_stage *stage = (fft_stage *)base;
    while (base->ready == 0 && (stage->second_is_pending || base->filled == base->capacity)) {
        if (!stage->second_is_pending) {
            for (int c = 0; c < base->channels; c++) {
                transform_channel(stage, base->input[c], base->output[c]);
            }
            base->filled -= 2 * stage->hop_in;
        }
        size_t skipped = onda_min(stage->discard_left, stage->hop_out);
        stage->discard_left -= skipped;
        base->output_at = (stage->second_is_pending ? stage->second_out : 0) + stage->margin_out;
        base->output_at += skipped;
        base->ready = stage->hop_out - skipped;
        stage->second_is_pending = !stage->second_is_pending;
    }
}

static int64_t predict(const onda_stage *base, int64_t more)
{
    const fft_stage *stage = (const fft_stage *)base;
    int64_t beyond = (int64_t)base->filled + more - (int64_t)base->capacity;
    int64_t pairs = beyond < 0 ? 0 : beyond / (2 * (int64_t)stage->hop_in) + 1;
    int64_t frames = (2 * pairs + stage->second_is_pending) * (int64_t)stage->hop_out;
    return frames > (int64_t)stage->discard_left ? frames - (int64_t)stage->discard_left : 0;
}

static void reset(onda_stage *base)
{
    fft_stage *stage = (fft_stage *)base;
    stage->discard_left = stage->discard;
    stage->second_is_pending = false;
}

static void release(onda_stage *base)
{
    fft_stage *stage = (fft_stage *)base;
    onda_fft_release(&stage->forward);
    onda_fft_release(&stage->inverse);
    onda_free_aligned(stage->gains);
    onda_free_aligned(stage->scratch);
}

/* A block's valid output is one hop long. Half the filter's length follows it, and the rest of the
 * block precedes it. */
static void lay_out_blocks(fft_stage *stage, const onda_fft_stage_plan *plan,
                           const onda_fft_blocks *blocks)
{
    size_t up = (size_t)plan->ratio.up;
    size_t down = (size_t)plan->ratio.down;
    size_t filter_out = blocks->filter_periods * up;
    stage->hop_in = blocks->hop_periods * down;
    stage->hop_out = blocks->hop_periods * up;
    stage->margin_out = blocks->periods * up - stage->hop_out - (filter_out + 1) / 2;

    /* Pre-ringing extends by this filter's half length, plus less than that from the earlier
     * stages. */
    stage->base.preroll = onda_min(plan->preroll, filter_out / 2 * 2);
    size_t early_periods = (stage->margin_out + stage->base.preroll + up - 1) / up;
    stage->base.history = early_periods * down;
    stage->discard = early_periods * up - stage->margin_out - stage->base.preroll;
    stage->base.capacity = blocks->periods * down + stage->hop_in;
}

static void fill_gains(const fft_stage *stage, const onda_fft_stage_plan *plan,
                       const double *magnitudes, const double *radians)
{
    const onda_kernels *kernels = stage->base.kernels;
    size_t count = stage->band_end - stage->band_start;
    for (size_t i = 0; i < count; i++) {
        size_t bin = stage->band_start + i;
        double gain = magnitudes[i];
        if (plan->next_kaiser && gain != 0) {
            /* The droop at 0 Hz is compensated by the forward FFT's scale, because bin 0 is not
             * filtered. */
            double frequency = (double)bin / (double)stage->inverse.size;
            gain /= onda_kaiser_droop(plan->next_kaiser, frequency);
        }
        double re = gain;
        double im = 0;
        if (radians && gain != 0) {
            re = gain * cos(radians[bin]);
            im = gain * sin(radians[bin]);
        }
        onda_set_real(kernels, stage->gains[0], i, re);
        onda_set_real(kernels, stage->gains[1], i, im);
        onda_set_real(kernels, stage->gains[0], 2 * count - 1 - i, re);
        onda_set_real(kernels, stage->gains[1], 2 * count - 1 - i, -im);
    }
}

static onda_status design_filter(fft_stage *stage, const onda_fft_stage_plan *plan,
                                 onda_error *error)
{
    const onda_lowpass *lowpass = &plan->lowpass;
    double in_size = (double)stage->forward.size;
    size_t stop_bin = (size_t)ceil(lowpass->stop * in_size);
    size_t shared_bins = onda_min(stage->forward.size, stage->inverse.size) / 2;
    stage->crosses_nyquist = stop_bin > shared_bins;
    stage->complex_gains = lowpass->phase != 0;
    bool flat = !stage->complex_gains && !plan->next_kaiser;
    stage->band_start = flat ? (size_t)(fmax(lowpass->pass, 0) * in_size) + 1 : 1;
    stage->band_start = onda_min(stage->band_start, shared_bins);
    stage->band_end = onda_max(stop_bin, shared_bins + 1);

    stage->forward.bins_wanted = stage->band_end;

    size_t count = stage->band_end - stage->band_start;
    stage->gains = onda_planes_alloc(2, 2 * count, stage->base.kernels->real_bytes);
    double *magnitudes =
        calloc(count + (stage->complex_gains ? stop_bin + 1 : 0), sizeof *magnitudes);
    if (!stage->gains || !magnitudes) {
        free(magnitudes);
        return onda_fail_memory(error);
    }
    onda_lowpass_gains(lowpass, 1 / in_size, stage->band_start, count, magnitudes);
    double *radians = stage->complex_gains ? magnitudes + count : NULL;
    onda_status status =
        radians ? onda_lowpass_phases(lowpass, 1 / in_size, stop_bin + 1, radians, error) : ONDA_OK;
    if (status == ONDA_OK) {
        fill_gains(stage, plan, magnitudes, radians);
    }
    free(magnitudes);
    return status;
}

/* The transforms have no work space of their own, which keeps more of their data in the cache. The
 * inverse works in its output plane. The forward one works in the output plane of the last channel,
 * which is not needed until the last inverse. */
static onda_status allocate_buffers(fft_stage *stage, onda_error *error)
{
    onda_stage *base = &stage->base;
    size_t bytes = base->kernels->real_bytes;
    size_t line = ONDA_ALIGNMENT / bytes;
    size_t larger = onda_max(stage->forward.size, stage->inverse.size);
    size_t half = onda_max(onda_fft_bins_written(&stage->forward), stage->inverse.size / 2);
    half = onda_round_up(onda_max(half, stage->band_end), line);
    /* An odd number of cache lines keeps the two parts of a row in different cache sets. */
    stage->second_out = (onda_round_up(larger, line) / line | 1) * line;
    base->input = onda_planes_alloc(base->channels, base->capacity, bytes);
    base->output = onda_planes_alloc(base->channels, 2 * stage->second_out, bytes);
    stage->scratch = onda_planes_alloc(2, 2 * half, bytes);
    if (!base->input || !base->output || !stage->scratch) {
        return onda_fail_memory(error);
    }
    stage->spectrum = (onda_split){onda_at(stage->scratch[0], half, bytes),
                                   onda_at(stage->scratch[1], half, bytes)};
    void *work = base->output[base->channels - 1];
    stage->work = (onda_split){work, onda_at(work, stage->second_out, bytes)};
    return ONDA_OK;
}

onda_status onda_fft_stage_create(onda_stage **created, const onda_fft_stage_plan *plan,
                                  const onda_kernels *kernels, int channels, onda_error *error)
{
    static const onda_stage_type type = {run, predict, NULL, reset, release};
    fft_stage *stage = calloc(1, sizeof *stage);
    *created = (onda_stage *)stage;
    if (!stage) {
        return onda_fail_memory(error);
    }
    onda_fft_blocks blocks = onda_fft_blocks_choose(plan, kernels);
    stage->base = (onda_stage){.type = &type, .kernels = blocks.kernels, .channels = channels};
    lay_out_blocks(stage, plan, &blocks);
    size_t in_size = blocks.periods * (size_t)plan->ratio.down;
    size_t out_size = blocks.periods * (size_t)plan->ratio.up;
    double next_gain = plan->next_kaiser ? onda_kaiser_area(plan->next_kaiser) : 1;
    ONDA_TRY(onda_fft_init(&stage->forward, blocks.kernels, in_size,
                           1 / (double)in_size / next_gain, error));
    ONDA_TRY(onda_fft_init(&stage->inverse, blocks.kernels, out_size, 1, error));
    ONDA_TRY(design_filter(stage, plan, error));
    return allocate_buffers(stage, error);
}
