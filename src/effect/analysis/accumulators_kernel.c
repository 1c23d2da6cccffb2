#include "effect/analysis/accumulators.h"

#include "dsp/approximate.h"
#include "effect/support/lanes.h"

/* A tally for each lane. */
typedef struct tallies {
    vec least, greatest, sum, squares, magnitudes;
    mask loud, bits;
} tallies;

typedef enum purpose {
    OF_LEVELS,
    OF_SAMPLES,
    OF_STEPS,
} purpose;

TEMPLATE void count_in(tallies *all, purpose what, vec x)
{
    all->least = lesser(all->least, x);
    all->greatest = greater(all->greatest, x);
    all->sum += x;
    all->squares += x * x;
    if (what == OF_SAMPLES) {
        all->magnitudes += absolute(x);
        all->loud -= absolute(x) >= 0.5;
    } else if (what == OF_LEVELS) {
        all->bits |= (mask)(x * 0x1p31 + ONDA_ROUNDER);
    }
}

TEMPLATE void gather(onda_accumulators *tally, const tallies *all, int lanes)
{
    for (int lane = 0; lane < lanes; lane++) {
        tally->least = onda_fmin(tally->least, all->least[lane]);
        tally->greatest = onda_fmax(tally->greatest, all->greatest[lane]);
        tally->sum += all->sum[lane];
        tally->squares += all->squares[lane];
        tally->magnitudes += all->magnitudes[lane];
        tally->loud += (double)all->loud[lane];
        tally->bits |= (uint64_t)all->bits[lane];
    }
}

/* Two sets of tallies, so that each sum does not wait for the one before. */
TEMPLATE void tally_up(onda_accumulators *tally, purpose what, const double *in,
                       const double *before, size_t count)
{
    const tallies empty = {.least = splat(HUGE_VAL), .greatest = splat(-HUGE_VAL)};
    tallies all[2] = {empty, empty};
    size_t i = 0;
    while (i + 2 * LANES <= count) {
        UNROLLED_FOR (int set = 0; set < 2; set++, i += LANES) {
            vec x = load(in + i);
            count_in(&all[set], what, what == OF_STEPS ? absolute(x - load(before + i)) : x);
        }
    }
    gather(tally, &all[0], LANES);
    gather(tally, &all[1], LANES);
    for (all[0] = empty; i < count; i++) {
        count_in(&all[0], what, splat(what == OF_STEPS ? fabs(in[i] - before[i]) : in[i]));
    }
    gather(tally, &all[0], 1);
}

static void levels(onda_accumulators *tally, const double *in, size_t count)
{
    tally_up(tally, OF_LEVELS, in, in, count);
}

static void samples(onda_accumulators *tally, const double *in, size_t count)
{
    tally_up(tally, OF_SAMPLES, in, in, count);
}

static void steps(onda_accumulators *tally, const double *in, const double *before, size_t count)
{
    tally_up(tally, OF_STEPS, in, before, count);
}

/* Lanes moved up, with zeros coming in from the second vector. */
#define UP_BY(i, distance) ((i) < (distance) ? LANES : (i) - (distance))
#define UP_1(i) UP_BY(i, 1)
#define UP_2(i) UP_BY(i, 2)
#define UP_4(i) UP_BY(i, 4)

/* The recursion within a vector is a prefix sum, done in doubling strides. Only one multiply and
 * add then waits for the vector before. */
static void follow_closely(onda_moving_power *power, vec decay, const double *in, size_t count)
{
    const vec zero = {0};
    double keep = power->keep;
    vec mean = splat(power->mean);
    vec least = splat(power->least);
    vec greatest = splat(power->greatest);
    size_t whole = count - count % LANES;
    for (size_t i = 0; i < whole; i += LANES) {
        vec own = load(in + i) * load(in + i) * (1 - keep);
        own += SHUFFLE(own, zero, UP_1) * keep;
#if LANES > 2
        own += SHUFFLE(own, zero, UP_2) * decay[1];
#endif
#if LANES > 4
        own += SHUFFLE(own, zero, UP_4) * decay[3];
#endif
        vec means = own + mean * decay;
        least = lesser(least, means);
        greatest = greater(greatest, means);
        mean = SHUFFLE(own, zero, LAST_LANE) + mean * decay[LANES - 1];
    }
    for (size_t i = whole; i < count; i++) {
        mean = mean * keep + in[i] * in[i] * (1 - keep);
        least = lesser(least, mean);
        greatest = greater(greatest, mean);
    }
    power->mean = mean[0];
    for (int lane = 0; lane < LANES; lane++) {
        power->least = onda_fmin(power->least, least[lane]);
        power->greatest = onda_fmax(power->greatest, greatest[lane]);
    }
}

/* Most strides cannot hold a new extreme: within one, the mean is at least what is left of the old
 * one, and at most that and the stride's share without their decay. Then one sum gives its end. */
static void follow_power(onda_moving_power *power, const double *in, size_t count)
{
    const size_t stride = 128;
    vec decay = splat(power->keep);
    for (int lane = 1; lane < LANES; lane++) {
        decay[lane] = decay[lane - 1] * power->keep;
    }
    double kept = 1;
    for (size_t i = 0; i < stride; i += LANES) {
        kept *= decay[LANES - 1];
    }
    vec weights = (1 - power->keep) * decay[LANES - 1] / decay;
    for (; count >= stride; count -= stride, in += stride) {
        vec sums = {0};
        UNROLLED_FOR (size_t i = 0; i < stride; i += LANES) {
            sums = load(in + i) * load(in + i) + sums * decay[LANES - 1];
        }
        double share = sum_of_lanes(sums * weights);
        double left = power->mean * kept;
        if (left >= power->least && left + share <= power->greatest * kept) {
            power->mean = left + share;
        } else {
            follow_closely(power, decay, in, stride);
        }
    }
    follow_closely(power, decay, in, count);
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
