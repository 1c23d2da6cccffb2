#include "effect/filter/convolver.h"

#include <string.h>

/* So few taps are quicker to sum than to transform. */
static void step_directly(onda_effect *effect)
{
    onda_convolver *convolver = effect->state;
    onda_blocks *blocks = &convolver->blocks;
    size_t count = blocks->lead_in + 1;
    onda_fifo_extend(&blocks->out, convolver->hop);
    for (int c = 0; c < effect->in.channels; c++) {
        const void *delayed[ONDA_MOST_DIRECT_TAPS];
        for (size_t i = 0; i < count; i++) {
            delayed[i] = onda_fifo_at(&blocks->in, c) + blocks->lead_in - i;
        }
        effect->kernels->vector->mix(onda_fifo_at(&blocks->out, c), delayed, 0, convolver->terms,
                                     count, convolver->hop);
    }
    onda_fifo_drop(&blocks->in, convolver->hop);
}

static onda_status start_directly(onda_effect *effect, const double *taps, size_t count, size_t now,
                                  onda_error *error)
{
    onda_convolver *convolver = effect->state;
    for (size_t i = 0; i < count; i++) {
        convolver->terms[i] = (onda_term){taps[i], (int)i};
    }
    size_t hop = convolver->hop = 512;
    convolver->blocks = (onda_blocks){.step = step_directly,
                                      .window = hop + count - 1,
                                      .most_made = hop,
                                      .lead_in = count - 1,
                                      .latency = now};
    return onda_blocks_start(effect, error);
}

static void step(onda_effect *effect)
{
    onda_convolver *convolver = effect->state;
    onda_blocks *blocks = &convolver->blocks;
    const onda_workbench *bench = &convolver->bench;
    size_t hop = convolver->hop;
    onda_fifo_extend(&blocks->out, 2 * hop);
    for (int c = 0; c < effect->in.channels; c++) {
        const double *in = onda_fifo_at(&blocks->in, c);
        double *out = onda_fifo_at(&blocks->out, c);
        onda_workbench_forward(bench, in, in + hop);
        effect->kernels->fft->multiply(
            (onda_split){bench->re - bench->half, bench->im - bench->half},
            (onda_split){convolver->response[0], convolver->response[1]}, bench->size);
        onda_workbench_inverse(bench);
        memcpy(out, bench->time_re + bench->size - hop, hop * sizeof *out);
        memcpy(out + hop, bench->time_im + bench->size - hop, hop * sizeof *out);
    }
    onda_fifo_drop(&blocks->in, 2 * hop);
}

onda_status onda_convolver_start(onda_effect *effect, const double *taps, size_t count, size_t now,
                                 onda_error *error)
{
    if (count <= ONDA_MOST_DIRECT_TAPS) {
        return start_directly(effect, taps, count, now, error);
    }
    const size_t cached_size = 16384; /* Beyond it, a longer transform saves nothing. */
    onda_convolver *convolver = effect->state;
    onda_workbench *bench = &convolver->bench;
    size_t least = onda_max(onda_min(onda_max(3 * count, 512), cached_size), 2 * count);
    ONDA_TRY(onda_check_memory(effect, 10 * (double)least, "filter", error));
    ONDA_TRY(onda_workbench_init(bench, least, error));
    convolver->response = onda_allot_planes(effect, 2, bench->size);
    if (!convolver->response) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < count; i++) {
        bench->time_re[i] = taps[i] / (double)bench->size;
    }
    onda_workbench_forward(bench, bench->time_re, bench->time_im);
    memcpy(convolver->response[0], bench->re - bench->half, bench->size * sizeof(double));
    memcpy(convolver->response[1], bench->im - bench->half, bench->size * sizeof(double));
    size_t hop = convolver->hop = bench->size - onda_round_up(count - 1, 8); /* Whole vectors. */
    convolver->blocks = (onda_blocks){.step = step,
                                      .window = bench->size + hop,
                                      .most_made = 2 * hop,
                                      .lead_in = bench->size - hop,
                                      .latency = now};
    return onda_blocks_start(effect, error);
}

void onda_convolver_stop(onda_effect *effect)
{
    onda_workbench_release(&((onda_convolver *)effect->state)->bench);
}
