#include "effect/time/matcher.h"

#include <string.h>

enum {
    PIECE_RE,
    PIECE_IM,
    SUM_RE,
    SUM_IM,
    POWER,
    ARRAYS,
};

static size_t strides_in(const onda_matcher *matcher, size_t frames)
{
    return (frames + matcher->stride - 1) / matcher->stride;
}

onda_status onda_matcher_init(onda_matcher *matcher, onda_effect *effect, size_t length,
                              size_t offsets, size_t stride, onda_error *error)
{
    *matcher = (onda_matcher){.channels = effect->in.channels,
                              .length = length,
                              .offsets = length > 0 ? offsets : 1,
                              .stride = stride};
    if (matcher->offsets <= 1) {
        return ONDA_OK;
    }
    size_t min = strides_in(matcher, length) + strides_in(matcher, offsets);
    ONDA_TRY(onda_check_memory(effect, 22.0 * (double)min / effect->in.channels, "search", error));
    ONDA_TRY(onda_fft_scratch_init_near(&matcher->scratch, min, error));
    matcher->arrays = onda_arena_alloc_planes(effect, ARRAYS, matcher->scratch.size);
    return matcher->arrays ? ONDA_OK : onda_fail_memory(error);
}

void onda_matcher_release(onda_matcher *matcher)
{
    onda_fft_scratch_release(&matcher->scratch);
}

/* Transforms `count` strides of two adjacent channels as one zero-padded complex signal. The second
 * channel may be absent. */
static void transform_pair(const onda_matcher *matcher, const onda_fifo *fifo, int channel,
                           size_t first, size_t count)
{
    const onda_fft_scratch *scratch = &matcher->scratch;
    for (int c = channel; c < channel + 2; c++) {
        double *to = c == channel ? scratch->time_re : scratch->time_im;
        size_t filled = c < matcher->channels ? count : 0;
        const double *from = onda_fifo_at(fifo, filled > 0 ? c : channel) + first;
        if (matcher->stride == 1) {
            memcpy(to, from, filled * sizeof *to);
        }
        for (size_t i = 0; matcher->stride > 1 && i < filled; i++) {
            to[i] = from[i * matcher->stride];
        }
        memset(to + filled, 0, (scratch->size - filled) * sizeof *to);
    }
    onda_fft_scratch_forward(scratch, scratch->time_re, scratch->time_im);
}

/* Leaves the correlation, times the size, in time_re, and the audio's power in POWER. Returns
 * the piece's energy. */
static double correlate(const onda_matcher *matcher, const onda_fifo *piece, const onda_fifo *audio,
                        size_t first, size_t length, size_t span)
{
    const onda_fft_scratch *scratch = &matcher->scratch;
    size_t bytes = scratch->size * sizeof(double);
    double *restrict re = scratch->re - scratch->half;
    double *restrict im = scratch->im - scratch->half;
    double *const *arrays = matcher->arrays;
    double piece_energy = 0;
    memset(arrays[POWER], 0, bytes);
    for (int c = 0; c < matcher->channels; c += 2) {
        if (c > 0) {
            memcpy(arrays[SUM_RE], re, bytes);
            memcpy(arrays[SUM_IM], im, bytes);
        }
        transform_pair(matcher, piece, c, 0, length);
        for (size_t i = 0; i < length; i++) {
            piece_energy += scratch->time_re[i] * scratch->time_re[i] +
                            scratch->time_im[i] * scratch->time_im[i];
        }
        for (size_t i = 0; i < scratch->size; i++) {
            arrays[PIECE_RE][i] = re[i];
            arrays[PIECE_IM][i] = -im[i];
        }
        transform_pair(matcher, audio, c, first, span);
        for (size_t i = 0; i < span; i++) {
            arrays[POWER][i] += scratch->time_re[i] * scratch->time_re[i] +
                                scratch->time_im[i] * scratch->time_im[i];
        }
        scratch->fft.kernels->fft->multiply(
            (onda_split){re, im}, (onda_split){arrays[PIECE_RE], arrays[PIECE_IM]}, scratch->size);
        for (size_t i = 0; c > 0 && i < scratch->size; i++) {
            re[i] += arrays[SUM_RE][i];
            im[i] += arrays[SUM_IM][i];
        }
    }
    onda_fft_scratch_inverse(scratch);
    return piece_energy;
}

/* Turns the correlation in time_re into the squared difference at each stride. Returns the energy
 * of the piece and of all the audio, which sets the size of the rounding errors. */
static double find_differences(const onda_matcher *matcher, double piece_energy, size_t length,
                               size_t offsets)
{
    const double *power = matcher->arrays[POWER];
    double *costs = matcher->scratch.time_re;
    double scale = -2 / (double)matcher->scratch.size;
    double energy = piece_energy; /* With that of the audio under the piece. */
    for (size_t i = 0; i < length; i++) {
        energy += power[i];
    }
    double total = energy;
    for (size_t i = 0; i < offsets; i++) {
        costs[i] = energy + scale * costs[i];
        energy += power[i + length] - power[i];
        total += power[i + length];
    }
    return total;
}

typedef struct search {
    const double *penalties;
    double penalty_scale;
    double bias; /* For each frame squared. */
    double rounding;
    ptrdiff_t default_offset;
    size_t best;
    double min;
} search;

static inline void consider(search *found, size_t offset, double difference)
{
    double distance = (double)((ptrdiff_t)offset - found->default_offset);
    double cost = (difference + found->rounding) * (1 + found->bias * distance * distance);
    if (found->penalties) {
        cost += found->penalty_scale * found->penalties[offset];
    }
    if (cost < found->min) {
        found->min = cost;
        found->best = offset;
    }
}

size_t onda_matcher_find(const onda_matcher *matcher, const onda_fifo *piece,
                         const onda_fifo *audio, size_t first, size_t default_offset)
{
    if (matcher->offsets <= 1) {
        return 0;
    }
    size_t stride = matcher->stride;
    size_t length = strides_in(matcher, matcher->length);
    size_t offsets = strides_in(matcher, matcher->offsets);
    double piece_energy = correlate(matcher, piece, audio, first, length, length + offsets - 1);
    const double *costs = matcher->scratch.time_re;
    search found = {.penalties = matcher->penalties,
                    .penalty_scale = 1 / (double)stride,
                    .bias = 4 * matcher->bias / pow((double)matcher->offsets, 2),
                    .rounding = 1e-12 * find_differences(matcher, piece_energy, length, offsets),
                    .default_offset = (ptrdiff_t)default_offset,
                    .min = HUGE_VAL};
    /* Another offset must beat the default one by more than rounding error. */
    consider(&found, default_offset, costs[default_offset / stride] - found.rounding);
    for (size_t i = 0; i < offsets; i++) {
        consider(&found, i * stride, costs[i]);
    }
    for (size_t i = 1; stride == 2 && i + 2 < offsets; i++) {
        /* Estimate the cost at the skipped offsets by cubic interpolation. */
        double between = (9 * (costs[i] + costs[i + 1]) - costs[i - 1] - costs[i + 2]) / 16;
        consider(&found, 2 * i + 1, fabs(between));
    }
    return found.best;
}
