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
#include "convert/resample/stage.h"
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
    size_t
        margin_out; /* Frames at the start of an output block that circular convolution spoils. */
    size_t discard; /* Output frames to drop at the start of the stream. */

    /* The filter's gains for the bins from band_start to band_end - 1, followed by those for the
     * negative bins. Lower bins have a gain of 1. Higher bins are 0, or are never read. */
    size_t band_start;
    size_t band_end;
    void **gains;
    bool complex_gains;

    void **scratch;
    onda_split spectrum;
    onda_split work;

    size_t discard_left;
    bool second_is_pending; /* The block in the imaginary part has not been output yet. */
} fft_stage;

bool onda_fft_stage_supports(onda_ratio ratio)
{
    enum {
        MAX_TERM = 2560, /* 11025 to 192000 Hz. */
        MAX_UPSAMPLING = 32
    };
    return ratio.up <= MAX_TERM && ratio.down <= MAX_TERM &&
           ratio.up <= MAX_UPSAMPLING * ratio.down &&
           onda_fft_is_smooth((size_t)(ratio.up * ratio.down));
}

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
    move_bins(stage, in_half, -in_half, end - in_half, false);
    move_bins(stage, 1 - end, 1 - end + 2 * in_half, end - 1 - in_half, false);
    filter_band(stage, (ptrdiff_t)stage->band_start, 0);
    filter_band(stage, 1 - end, stage->band_end - stage->band_start);
    move_bins(stage, -out_half, out_half, end - out_half, true);
    move_bins(stage, 1 - end + 2 * out_half, 1 - end, end - 1 - out_half, true);
}

static void transform_channel(const fft_stage *stage, void *input, void *output)
{
    size_t bytes = stage->base.kernels->real_bytes;
    onda_split blocks_in = {input, onda_at(input, stage->hop_in, bytes)};
    onda_split blocks_out = {output, onda_at(output, stage->inverse.size, bytes)};
    onda_fft_forward(&stage->forward, blocks_in, stage->spectrum, stage->work);
    memmove(input, onda_at(input, 2 * stage->hop_in, bytes),
            (stage->forward.size - stage->hop_in) * bytes);
    filter_spectrum(stage);
    onda_fft_inverse(&stage->inverse, stage->spectrum, blocks_out, stage->work);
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
        base->output_at = (stage->second_is_pending ? stage->inverse.size : 0) + stage->margin_out;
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
    free(stage->gains);
    free(stage->scratch);
}

/* Returns the relative time per input frame with blocks of k * down frames, or infinity if that
 * size cannot be used. */
static double block_cost(const onda_kernels *kernels, onda_ratio ratio, size_t k, size_t overlap)
{
    /* A rough model: the time for each point grows by a third for each first-level cache of this
     * size that the larger transform fills, up to three of them. */
    const double cache_bytes = 48 * 1024;
    size_t in_size = k * (size_t)ratio.down;
    size_t out_size = k * (size_t)ratio.up;
    if (in_size < 2 * overlap) {
        return HUGE_VAL;
    }
    double in_cost = onda_fft_cost(kernels, in_size);
    double out_cost = onda_fft_cost(kernels, out_size);
    if (in_cost == 0 || out_cost == 0) {
        return HUGE_VAL;
    }
    double bytes = (double)(onda_max(in_size, out_size) * 2 * kernels->real_bytes);
    return (in_cost + out_cost) * (1 + fmin(bytes / cache_bytes, 3) / 3) /
           (double)(in_size - overlap);
}

/* Tries the sizes from the smallest that works up to where the overlap hardly matters. */
static size_t choose_multiple(const onda_kernels *kernels, onda_ratio ratio, size_t overlap)
{
    size_t best = 0;
    double best_cost = HUGE_VAL;
    for (size_t power = kernels->lanes; !best || power * ratio.down <= 16 * overlap; power *= 2) {
        for (size_t odd = 1; odd <= 5; odd += 2) {
            double cost = block_cost(kernels, ratio, odd * power, overlap);
            if (cost < best_cost && (!best || odd * power * ratio.down <= 20 * overlap)) {
                best = odd * power;
                best_cost = cost;
            }
        }
    }
    return best;
}

static void lay_out_blocks(fft_stage *stage, const onda_fft_stage_plan *plan, size_t *multiple)
{
    size_t up = (size_t)plan->ratio.up;
    size_t down = (size_t)plan->ratio.down;
    double half_length = onda_lowpass_half_length(&plan->lowpass);
    if (plan->next_kaiser) {
        half_length += plan->next_kaiser->half_width * (double)down / (double)up;
    }
    stage->margin_out = (size_t)ceil(half_length * (double)up / (double)down);
    size_t periods = (2 * stage->margin_out + up - 1) / up;
    stage->margin_out = periods * up / 2;
    *multiple = choose_multiple(stage->base.kernels, plan->ratio, periods * down);
    stage->hop_in = (*multiple - periods) * down;
    stage->hop_out = (*multiple - periods) * up;

    /* Pre-ringing extends by this filter's half length, plus less than that from the earlier
     * stages. */
    stage->base.preroll = onda_min(plan->preroll, 2 * stage->margin_out);
    size_t early_periods = (stage->margin_out + stage->base.preroll + up - 1) / up;
    stage->base.history = early_periods * down;
    stage->discard = early_periods * up - stage->margin_out - stage->base.preroll;
    stage->base.capacity = *multiple * down + stage->hop_in;
}

static void fill_gains(const fft_stage *stage, const onda_fft_stage_plan *plan,
                       const double *radians)
{
    const onda_kernels *kernels = stage->base.kernels;
    size_t count = stage->band_end - stage->band_start;
    for (size_t i = 0; i < count; i++) {
        size_t bin = stage->band_start + i;
        double gain = onda_lowpass_gain(&plan->lowpass, (double)bin / (double)stage->forward.size);
        if (plan->next_kaiser && gain != 0) {
            /* The droop at 0 Hz is compensated by the forward FFT's scale, because bin 0 is not
             * filtered. */
            double frequency = (double)bin / (double)stage->inverse.size;
            gain *= onda_kaiser_spectrum(plan->next_kaiser, 0) /
                    onda_kaiser_spectrum(plan->next_kaiser, frequency);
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
    stage->complex_gains = lowpass->phase != 0;
    bool flat = !stage->complex_gains && !plan->next_kaiser;
    stage->band_start = flat ? (size_t)(fmax(lowpass->pass, 0) * in_size) + 1 : 1;
    stage->band_start = onda_min(stage->band_start, shared_bins);
    stage->band_end = onda_max(stop_bin, shared_bins + 1);

    stage->forward.bins_wanted = stage->band_end;

    size_t count = stage->band_end - stage->band_start;
    stage->gains = onda_planes_alloc(2, 2 * count, stage->base.kernels->real_bytes);
    double *radians = stage->complex_gains ? calloc(stop_bin + 1, sizeof *radians) : NULL;
    onda_status status = ONDA_OK;
    if (!stage->gains || (stage->complex_gains && !radians)) {
        status = onda_fail_memory(error);
    } else if (radians) {
        status = onda_lowpass_phases(lowpass, 1 / in_size, stop_bin + 1, radians, error);
    }
    if (status == ONDA_OK) {
        fill_gains(stage, plan, radians);
    }
    free(radians);
    return status;
}

static onda_status allocate_buffers(fft_stage *stage, onda_error *error)
{
    onda_stage *base = &stage->base;
    size_t bytes = base->kernels->real_bytes;
    size_t larger = onda_max(stage->forward.size, stage->inverse.size);
    size_t half = onda_round_up(onda_max(larger / 2, stage->band_end), base->kernels->lanes);
    base->input = onda_planes_alloc(base->channels, base->capacity, bytes);
    base->output = onda_planes_alloc(base->channels, 2 * stage->inverse.size, bytes);
    stage->scratch = onda_planes_alloc(4, 2 * half, bytes);
    if (!base->input || !base->output || !stage->scratch) {
        return onda_fail_memory(error);
    }
    stage->spectrum = (onda_split){onda_at(stage->scratch[0], half, bytes),
                                   onda_at(stage->scratch[1], half, bytes)};
    stage->work = (onda_split){stage->scratch[2], stage->scratch[3]};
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
    stage->base = (onda_stage){.type = &type, .kernels = kernels, .channels = channels};
    size_t multiple = 0;
    lay_out_blocks(stage, plan, &multiple);
    size_t in_size = multiple * (size_t)plan->ratio.down;
    double droop = plan->next_kaiser ? onda_kaiser_spectrum(plan->next_kaiser, 0) : 1;
    ONDA_TRY(onda_fft_init(&stage->forward, kernels, in_size, 1 / (double)in_size / droop, error));
    ONDA_TRY(onda_fft_init(&stage->inverse, kernels, multiple * (size_t)plan->ratio.up, 1, error));
    ONDA_TRY(design_filter(stage, plan, error));
    return allocate_buffers(stage, error);
}
