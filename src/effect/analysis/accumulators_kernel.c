#include "effect/analysis/accumulators.h"

#include "dsp/approximate.h"
#include "effect/support/lanes.h"

/* The accumulators, with one for each lane. */
typedef struct lane_totals {
    vec min, max, sum, squares, magnitudes;
    mask loud, bits;
} lane_totals;

typedef enum statistic {
    OF_LEVELS,
    OF_SAMPLES,
    OF_STEPS,
} statistic;

TEMPLATE void add_vector(lane_totals *all, statistic what, vec x)
{
    all->min = vec_min(all->min, x);
    all->max = vec_max(all->max, x);
    all->sum += x;
    all->squares += x * x;
    if (what == OF_SAMPLES) {
        all->magnitudes += vec_abs(x);
        all->loud -= vec_abs(x) >= 0.5;
    } else if (what == OF_LEVELS) {
        all->bits |= (mask)(x * 0x1p31 + ONDA_ROUNDER);
    }
}

TEMPLATE void reduce_lanes(onda_accumulators *totals, const lane_totals *all, int lanes)
{
    for (int lane = 0; lane < lanes; lane++) {
        totals->min = onda_fmin(totals->min, all->min[lane]);
        totals->max = onda_fmax(totals->max, all->max[lane]);
        totals->sum += all->sum[lane];
        totals->squares += all->squares[lane];
        totals->magnitudes += all->magnitudes[lane];
        totals->loud += (double)all->loud[lane];
        totals->bits |= (uint64_t)all->bits[lane];
    }
}

/* Uses two sets of accumulators, so that each addition does not wait for the previous one. */
TEMPLATE void accumulate(onda_accumulators *totals, statistic what, const double *in,
                         const double *before, size_t count)
{
    const lane_totals empty = {.min = splat(HUGE_VAL), .max = splat(-HUGE_VAL)};
    lane_totals all[2] = {empty, empty};
    size_t i = 0;
    while (i + 2 * LANES <= count) {
        UNROLLED_FOR (int set = 0; set < 2; set++, i += LANES) {
            vec x = load(in + i);
            add_vector(&all[set], what, what == OF_STEPS ? vec_abs(x - load(before + i)) : x);
        }
    }
    reduce_lanes(totals, &all[0], LANES);
    reduce_lanes(totals, &all[1], LANES);
    for (all[0] = empty; i < count; i++) {
        add_vector(&all[0], what, splat(what == OF_STEPS ? fabs(in[i] - before[i]) : in[i]));
    }
    reduce_lanes(totals, &all[0], 1);
}

static void levels(onda_accumulators *totals, const double *in, size_t count)
{
    accumulate(totals, OF_LEVELS, in, in, count);
}

static void samples(onda_accumulators *totals, const double *in, size_t count)
{
    accumulate(totals, OF_SAMPLES, in, in, count);
}

static void steps(onda_accumulators *totals, const double *in, const double *before, size_t count)
{
    accumulate(totals, OF_STEPS, in, before, count);
}

/* Lanes moved up, with zeros coming in from the second vector. */
#define UP_BY(i, distance) ((i) < (distance) ? LANES : (i) - (distance))
#define UP_1(i) UP_BY(i, 1)
#define UP_2(i) UP_BY(i, 2)
#define UP_4(i) UP_BY(i, 4)

/* The recursion within a vector is a prefix sum, done in doubling strides. Only one multiply and
 * add then waits for the vector before. */
static void follow_each_sample(onda_moving_power *power, vec decay, const double *in, size_t count)
{
    const vec zero = {0};
    double pole = power->pole;
    vec mean = splat(power->mean);
    vec min = splat(power->min);
    vec max = splat(power->max);
    size_t whole = count - count % LANES;
    for (size_t i = 0; i < whole; i += LANES) {
        vec partial = load(in + i) * load(in + i) * (1 - pole);
        partial += SHUFFLE(partial, zero, UP_1) * pole;
#if LANES > 2
        partial += SHUFFLE(partial, zero, UP_2) * decay[1];
#endif
#if LANES > 4
        partial += SHUFFLE(partial, zero, UP_4) * decay[3];
#endif
        vec means = partial + mean * decay;
        min = vec_min(min, means);
        max = vec_max(max, means);
        mean = SHUFFLE(partial, zero, LAST_LANE) + mean * decay[LANES - 1];
    }
    for (size_t i = whole; i < count; i++) {
        mean = mean * pole + in[i] * in[i] * (1 - pole);
        min = vec_min(min, mean);
        max = vec_max(max, mean);
    }
    power->mean = mean[0];
    for (int lane = 0; lane < LANES; lane++) {
        power->min = onda_fmin(power->min, min[lane]);
        power->max = onda_fmax(power->max, max[lane]);
    }
}

/* Skips the per-sample work for strides that cannot hold a new extreme. Within a stride the mean is
 * at least the old mean fully decayed, and at most the old mean plus the stride's undecayed input.
 * If both bounds are within the extremes, one weighted sum gives the mean at the stride's end. */
static void follow_power(onda_moving_power *power, const double *in, size_t count)
{
    const size_t stride = 128;
    vec decay = splat(power->pole);
    for (int lane = 1; lane < LANES; lane++) {
        decay[lane] = decay[lane - 1] * power->pole;
    }
    double stride_decay = 1;
    for (size_t i = 0; i < stride; i += LANES) {
        stride_decay *= decay[LANES - 1];
    }
    vec weights = (1 - power->pole) * decay[LANES - 1] / decay;
    for (; count >= stride; count -= stride, in += stride) {
        vec sums = {0};
        UNROLLED_FOR (size_t i = 0; i < stride; i += LANES) {
            sums = load(in + i) * load(in + i) + sums * decay[LANES - 1];
        }
        double increase = sum_of_lanes(sums * weights);
        double left = power->mean * stride_decay;
        if (left >= power->min && left + increase <= power->max * stride_decay) {
            power->mean = left + increase;
        } else {
            follow_each_sample(power, decay, in, stride);
        }
    }
    follow_each_sample(power, decay, in, count);
}

static double sum_squares(const double *in, size_t count)
{
    vec sums = {0};
    size_t whole = count - count % LANES;
    for (size_t i = 0; i < whole; i += LANES) {
        sums += load(in + i) * load(in + i);
    }
    double sum = sum_of_lanes(sums);
    for (size_t i = whole; i < count; i++) {
        sum += in[i] * in[i];
    }
    return sum;
}

const onda_accumulators_kernel OWN_KERNEL(accumulators) = {levels, samples, steps, follow_power,
                                                           sum_squares};
