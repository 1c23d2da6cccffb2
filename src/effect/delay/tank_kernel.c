/* A step is never longer than the shortest delay, so it can read and write each ring a vector at a
 * time. Only the damping filter depends on the previous frame. For that, the vectors are transposed
 * so that each lane holds one comb. */
#define ONDA_REAL_BITS 32
#include "effect/delay/tank.h"

#include "dsp/kernels/simd.h"
#include "effect/support/delay_line.h"

TEMPLATE vec read_ring(const float *ring, size_t size, size_t now, size_t delay)
{
    return load(ring + ((now - delay) & (size - 1)));
}

/* Lanes beyond the step's frames hold garbage, which is overwritten before it is read. */
TEMPLATE void write_ring(float *ring, size_t size, size_t now, vec value)
{
    size_t at = now & (size - 1);
    store(ring + at, value);
    if (at < LANES) {
        store(ring + size + at, value);
    }
}

TEMPLATE void run_combs(onda_tanks *tanks, int first, const vec *in, vec *sums, size_t count)
{
    const size_t size = tanks->comb_size;
    const size_t now = tanks->now;
    vec rows[LANES];
    UNROLLED_FOR (int k = 0; k < LANES; k++) {
        rows[k] = read_ring(tanks->combs[first + k], size, now, tanks->comb_delays[first + k]);
        sums[(first + k) / ONDA_COMBS] += rows[k];
    }
    transpose(rows);
    vec damped = load(tanks->damped + first);
    UNROLLED_FOR (size_t i = 0; i < LANES; i++) {
        if (i < count) {
            rows[i] = damped = rows[i] + (damped - rows[i]) * tanks->damping;
        }
    }
    store(tanks->damped + first, damped);
    transpose(rows);
    const float feedback = tanks->feedback;
    UNROLLED_FOR (int k = 0; k < LANES; k++) {
        write_ring(tanks->combs[first + k], size, now,
                   in[(first + k) / ONDA_COMBS] + rows[k] * feedback);
    }
}

TEMPLATE void step(onda_tanks *tanks, float *left, float *right, size_t count)
{
    const vec in[2] = {load(left), load(right)};
    vec sums[2] = {{0}};
    UNROLLED_FOR (int first = 0; first < 2 * ONDA_COMBS; first += LANES) {
        run_combs(tanks, first, in, sums, count);
    }
    const size_t size = tanks->diffuser_size;
    const size_t now = tanks->now;
    UNROLLED_FOR (int k = 0; k < 2 * ONDA_DIFFUSERS; k++) {
        vec *signal = &sums[k / ONDA_DIFFUSERS];
        vec delayed = read_ring(tanks->diffusers[k], size, now, tanks->diffuser_delays[k]);
        write_ring(tanks->diffusers[k], size, now, *signal + delayed * 0.5F);
        *signal = delayed - *signal;
    }
    store_partial(left, sums[0], count);
    store_partial(right, sums[1], count);
    tanks->now += count;
}

static void run(onda_tanks *tanks, const double *const in[2], double *const out[2], size_t frames)
{
    float sides[2][ONDA_CHUNK + LANES];
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < frames; i++) {
            sides[side][i] = (float)in[side][i];
        }
        store(sides[side] + frames, (vec){0});
    }
    for (size_t at = 0; at < frames;) {
        size_t count = onda_min(onda_min(frames - at, tanks->shortest), LANES - tanks->now % LANES);
        if (count == LANES) {
            step(tanks, sides[0] + at, sides[1] + at, LANES);
        } else {
            step(tanks, sides[0] + at, sides[1] + at, count);
        }
        at += count;
    }
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < frames; i++) {
            out[side][i] = (double)sides[side][i];
        }
    }
}

const onda_tank_kernel OWN_KERNEL(tank) = {run};
