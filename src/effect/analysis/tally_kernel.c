#include "effect/analysis/tally.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"

typedef int64_t mask __attribute__((vector_size(ONDA_VECTOR_BYTES)));

TEMPLATE vec lesser(vec a, vec b)
{
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        a[lane] = onda_lesser(a[lane], b[lane]);
    }
    return a;
}

TEMPLATE vec greater(vec a, vec b)
{
    UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
        a[lane] = onda_greater(a[lane], b[lane]);
    }
    return a;
}

TEMPLATE vec unsign(vec x)
{
    return (vec)((mask)x & MAGNITUDE_MASK);
}

/* A tally for each lane. */
typedef struct tallies {
    vec least, greatest, sum, squares, magnitudes;
    mask loud, bits;
} tallies;

TEMPLATE void count_in(tallies *all, vec x)
{
    all->least = lesser(all->least, x);
    all->greatest = greater(all->greatest, x);
    all->sum += x;
    all->squares += x * x;
    all->magnitudes += unsign(x);
    all->loud -= unsign(x) >= 0.5;
    all->bits |= (mask)(x * 0x1p31 + ONDA_ROUNDER);
}

TEMPLATE void gather(onda_tally *tally, const tallies *all, int lanes)
{
    for (int lane = 0; lane < lanes; lane++) {
        tally->least = onda_lesser(tally->least, all->least[lane]);
        tally->greatest = onda_greater(tally->greatest, all->greatest[lane]);
        tally->sum += all->sum[lane];
        tally->squares += all->squares[lane];
        tally->magnitudes += all->magnitudes[lane];
        tally->loud += (double)all->loud[lane];
        tally->bits |= (uint64_t)all->bits[lane];
    }
}

TEMPLATE void tally_up(onda_tally *tally, const double *in, const double *before, bool of_steps,
                       size_t count)
{
    const tallies empty = {.least = splat(HUGE_VAL), .greatest = splat(-HUGE_VAL)};
    tallies all = empty;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        count_in(&all, of_steps ? unsign(load(in + i) - load(before + i)) : load(in + i));
    }
    gather(tally, &all, LANES);
    for (all = empty; i < count; i++) {
        count_in(&all, splat(of_steps ? fabs(in[i] - before[i]) : in[i]));
    }
    gather(tally, &all, 1);
}

static void samples(onda_tally *tally, const double *in, size_t count)
{
    tally_up(tally, in, in, false, count);
}

static void steps(onda_tally *tally, const double *in, const double *before, size_t count)
{
    tally_up(tally, in, before, true, count);
}

/* Lanes moved up, with zeros coming in from the second vector. */
#define UP_BY(i, distance) ((i) < (distance) ? LANES : (i) - (distance))
#define UP_1(i) UP_BY(i, 1)
#define UP_2(i) UP_BY(i, 2)
#define UP_4(i) UP_BY(i, 4)
#define LAST_LANE(i) (LANES - 1)

/* The recursion within a vector is a prefix sum, done in doubling strides. Only one multiply and
 * add then waits for the vector before. */
static void follow_power(onda_moving_power *power, const double *in, size_t count)
{
    const vec zero = {0};
    double keep = power->keep;
    vec decay = splat(keep);
    for (int lane = 1; lane < LANES; lane++) {
        decay[lane] = decay[lane - 1] * keep;
    }
    vec mean = splat(power->mean);
    vec least = splat(power->least);
    vec greatest = splat(power->greatest);
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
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
    for (; i < count; i++) {
        mean = mean * keep + in[i] * in[i] * (1 - keep);
        least = lesser(least, mean);
        greatest = greater(greatest, mean);
    }
    power->mean = mean[0];
    for (int lane = 0; lane < LANES; lane++) {
        power->least = onda_lesser(power->least, least[lane]);
        power->greatest = onda_greater(power->greatest, greatest[lane]);
    }
}

const onda_tally_loops EFFECT_KERNEL(tally) = {samples, steps, follow_power};
