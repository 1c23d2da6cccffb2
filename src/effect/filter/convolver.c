#include "effect/filter/convolver.h"

#include <string.h>

/* Direct convolution, which is faster than the FFT for very few taps. */
static void step_directly(onda_effect *effect)
{
    onda_convolver *convolver = effect->state;
    onda_blocks *blocks = &convolver->blocks;
    size_t count = blocks->lead_in + 1;
    onda_fifo_extend(&blocks->out, convolver->hop);
    for (int c = 0; c < effect->in.channels; c++) {
        const void *delayed[ONDA_MAX_DIRECT_TAPS];
        for (size_t i = 0; i < count; i++) {
            delayed[i] = onda_fifo_at(&blocks->in, c) + blocks->lead_in - i;
        }
        effect->kernels->vector->mix(onda_fifo_at(&blocks->out, c), delayed, 0, convolver->terms,
                                     count, convolver->hop);
    }
    onda_fifo_drop(&blocks->in, convolver->hop);
}

static onda_status start_directly(onda_effect *effect, const double *taps, size_t count,
                                  size_t centre_tap, onda_error *error)
{
    onda_convolver *convolver = effect->state;
    for (size_t i = 0; i < count; i++) {
        convolver->terms[i] = (onda_term){taps[i], (int)i};
    }
    size_t hop = convolver->hop = 512;
    convolver->blocks = (onda_blocks){.step = step_directly,
                                      .window = hop + count - 1,
                                      .max_made = hop,
                                      .lead_in = count - 1,
                                      .latency = centre_tap};
    return onda_blocks_start(effect, error);
}

/* The FFT takes a spectrum by pointers to its middle, which is bin 0. */
static onda_split centred(const onda_convolver *convolver, onda_split data)
{
    return onda_split_at(convolver->fft.kernels, data, (ptrdiff_t)convolver->fft.size / 2);
}

static void take_result(const onda_effect *effect, double *out, const void *result)
{
    const onda_convolver *convolver = effect->state;
    size_t first = convolver->fft.size - convolver->hop;
    if (convolver->floats) {
        effect->kernels->samples->from_other(out, (const float *)result + first, convolver->hop);
    } else {
        memcpy(out, (const double *)result + first, convolver->hop * sizeof *out);
    }
}

static void step_by_transform(onda_effect *effect)
{
    onda_convolver *convolver = effect->state;
    onda_blocks *blocks = &convolver->blocks;
    const onda_fft *fft = &convolver->fft;
    onda_split bins = centred(convolver, convolver->spectrum);
    size_t hop = convolver->hop;
    onda_fifo_extend(&blocks->out, 2 * hop);
    for (int c = 0; c < effect->in.channels; c++) {
        void *in = onda_fifo_at(&blocks->in, c);
        if (convolver->floats) {
            effect->kernels->samples->to_other(convolver->floats, in, blocks->window);
            in = convolver->floats;
        }
        onda_fft_forward(fft, (onda_split){in, onda_at(in, hop, fft->kernels->real_bytes)}, bins,
                         convolver->work);
        fft->kernels->fft->multiply(convolver->spectrum, convolver->response, fft->size);
        onda_fft_inverse(fft, bins, convolver->time, convolver->work);
        take_result(effect, onda_fifo_at(&blocks->out, c), convolver->time.re);
        take_result(effect, onda_fifo_at(&blocks->out, c) + hop, convolver->time.im);
    }
    onda_fifo_drop(&blocks->in, 2 * hop);
}

/* Float rounding errors are 40 dB below a 16-bit step, so floats are enough when the input and
 * output have 16 bits or fewer. */
static size_t real_bytes_for(const onda_effect *effect)
{
    const onda_convolver *convolver = effect->state;
    int target = effect->options.target_precision;
    bool is_coarse = effect->in.precision <= 16 && target > 0 && target <= 16;
    return is_coarse && !convolver->needs_doubles ? sizeof(float) : sizeof(double);
}

static onda_status plan_transform(onda_effect *effect, size_t count, onda_error *error)
{
    const size_t cached_size = 16384; /* Beyond it, a longer transform saves nothing. */
    onda_convolver *convolver = effect->state;
    size_t size =
        onda_power_of_two(onda_max(onda_min(onda_max(3 * count, 512), cached_size), 2 * count));
    size_t bytes = real_bytes_for(effect);
    ONDA_TRY(onda_check_memory(effect, 8 * (double)size, "filter", error));
    ONDA_TRY(onda_fft_init(&convolver->fft, onda_kernels_at(effect->kernels->level, bytes), size, 1,
                           error));
    convolver->hop = size - onda_round_up(count - 1, 16); /* The hop is rounded to whole vectors. */
    convolver->floats = bytes == sizeof(float) ? onda_arena_alloc(effect, 2 * size, bytes) : NULL;
    bool allocated = (convolver->floats || bytes == sizeof(double)) &&
                     onda_arena_alloc_split(&convolver->time, effect, size, bytes) &&
                     onda_arena_alloc_split(&convolver->spectrum, effect, size, bytes) &&
                     onda_arena_alloc_split(&convolver->response, effect, size, bytes) &&
                     onda_arena_alloc_split(&convolver->work, effect, size, bytes);
    return allocated ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_convolver_start(onda_effect *effect, const double *taps, size_t count,
                                 size_t centre_tap, onda_error *error)
{
    if (count <= ONDA_MAX_DIRECT_TAPS) {
        return start_directly(effect, taps, count, centre_tap, error);
    }
    onda_convolver *convolver = effect->state;
    const onda_fft *fft = &convolver->fft;
    ONDA_TRY(plan_transform(effect, count, error));
    for (size_t i = 0; i < count; i++) {
        onda_set_real(fft->kernels, convolver->time.re, i, taps[i] / (double)fft->size);
    }
    onda_fft_forward(fft, convolver->time, centred(convolver, convolver->response),
                     convolver->work);
    convolver->blocks = (onda_blocks){.step = step_by_transform,
                                      .window = fft->size + convolver->hop,
                                      .max_made = 2 * convolver->hop,
                                      .lead_in = fft->size - convolver->hop,
                                      .latency = centre_tap};
    return onda_blocks_start(effect, error);
}

void onda_convolver_stop(onda_effect *effect)
{
    onda_convolver *convolver = effect->state;
    onda_fft_release(&convolver->fft);
    convolver->fft = (onda_fft){0};
}
