#include "convert/resample/fft_blocks.h"

#include "base/size.h"
#include "dsp/fft.h"

#include <math.h>

bool onda_fft_supports_ratio(onda_ratio ratio)
{
    enum {
        MAX_TERM = 2560, /* 11025 to 192000 Hz. */
        MAX_UPSAMPLING = 32
    };
    return ratio.up <= MAX_TERM && ratio.down <= MAX_TERM &&
           ratio.up <= MAX_UPSAMPLING * ratio.down &&
           onda_fft_is_smooth((size_t)(ratio.up * ratio.down));
}

static size_t filter_periods(const onda_fft_stage_plan *plan)
{
    size_t up = (size_t)plan->ratio.up;
    double half_length =
        onda_lowpass_half_length(&plan->lowpass) * (double)up / (double)plan->ratio.down;
    half_length += plan->next_kaiser ? plan->next_kaiser->half_width : 0;
    return (2 * (size_t)ceil(half_length) + up - 1) / up;
}

/* Two blocks are transformed together, so the delay is at most two hops plus this lookahead. */
static size_t lookahead(const onda_fft_stage_plan *plan)
{
    size_t up = (size_t)plan->ratio.up;
    size_t out_frames = (filter_periods(plan) * up + 1) / 2;
    return (out_frames * (size_t)plan->ratio.down + up - 1) / up;
}

/* With a shorter hop, the input buffer could not hold the next stage's pre-roll. */
static size_t min_hop_periods(size_t filter)
{
    return (filter + 5) / 4;
}

size_t onda_fft_min_delay(const onda_fft_stage_plan *plan)
{
    return 2 * min_hop_periods(filter_periods(plan)) * (size_t)plan->ratio.down + lookahead(plan);
}

/* Returns the relative time per input frame, or infinity if these blocks cannot be used. */
static double cost_of(const onda_fft_blocks *blocks, onda_ratio ratio)
{
    /* A rough model: the time for each point grows by a third for each first-level cache of this
     * size that the larger transform fills, up to three of them. */
    const double cache_bytes = 48 * 1024;
    const onda_kernels *kernels = blocks->kernels;
    size_t in_size = blocks->periods * (size_t)ratio.down;
    size_t out_size = blocks->periods * (size_t)ratio.up;
    double in_cost = onda_fft_cost(kernels, in_size);
    double out_cost = in_cost == 0 ? 0 : onda_fft_cost(kernels, out_size);
    if (out_cost == 0) {
        return HUGE_VAL;
    }
    double bytes = (double)(onda_max(in_size, out_size) * 2 * kernels->real_bytes);
    double operation_cost = kernels->level == ONDA_CPU_AVX512 ? 1.4 : 1;
    return (in_cost + out_cost) * operation_cost * (1 + fmin(bytes / cache_bytes, 3) / 3) /
           (double)blocks->hop_periods;
}

/* Tries the sizes from the smallest that works up to where the overlap hardly matters. Returns the
 * cost of the best, which it stores in *best. */
static double choose_size(onda_fft_blocks *best, onda_ratio ratio, size_t max_hop)
{
    onda_fft_blocks blocks = *best;
    size_t filter = blocks.filter_periods;
    size_t lanes = blocks.kernels->lanes;
    double best_cost = HUGE_VAL;
    for (size_t power = lanes; isinf(best_cost) || power <= 16 * filter; power *= 2) {
        for (size_t odd = 1; odd <= 5; odd += 2) {
            blocks.periods = odd * power;
            if (blocks.periods < filter + onda_min(filter, max_hop) ||
                (!isinf(best_cost) && blocks.periods > 20 * filter)) {
                continue;
            }
            /* A hop of whole vectors keeps both blocks aligned. It is taken where it costs little.
             */
            size_t hop = onda_min(blocks.periods - filter, max_hop);
            size_t aligned_hop = hop / lanes * lanes;
            bool aligns = 40 * (hop - aligned_hop) <= hop && aligned_hop >= min_hop_periods(filter);
            blocks.hop_periods = aligns ? aligned_hop : hop;
            double cost = cost_of(&blocks, ratio);
            if (cost < best_cost) {
                *best = blocks;
                best_cost = cost;
            }
        }
    }
    return best_cost;
}

onda_fft_blocks onda_fft_blocks_choose(const onda_fft_stage_plan *plan, const onda_kernels *kernels)
{
    onda_fft_blocks best = {.kernels = kernels, .filter_periods = filter_periods(plan)};
    if (plan->max_delay == 0) {
        choose_size(&best, plan->ratio, SIZE_MAX);
        return best;
    }
    size_t max_hop = (plan->max_delay - lookahead(plan)) / (2 * (size_t)plan->ratio.down);
    double best_cost = HUGE_VAL;
    for (int level = (int)kernels->level; level >= ONDA_CPU_BASELINE; level--) {
        onda_fft_blocks blocks = best;
        blocks.kernels = onda_kernels_at((onda_cpu_level)level, kernels->real_bytes);
        double cost = choose_size(&blocks, plan->ratio, max_hop);
        if (cost < best_cost) {
            best = blocks;
            best_cost = cost;
        }
    }
    return best;
}
