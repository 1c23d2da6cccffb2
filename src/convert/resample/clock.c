#include "convert/resample/clock.h"

onda_fixed onda_fixed_quotient(uint64_t numerator, uint64_t denominator)
{
    onda_fixed quotient = {(int64_t)(numerator / denominator), 0};
    uint64_t rest = numerator % denominator;
    for (int bit = 63; bit >= 0; bit--) {
        rest *= 2;
        if (rest >= denominator) {
            rest -= denominator;
            quotient.fraction |= UINT64_C(1) << bit;
        }
    }
    return onda_fixed_add(quotient, (onda_fixed){0, rest != 0});
}

static bool is_before(onda_fixed a, onda_fixed b)
{
    return a.whole < b.whole || (a.whole == b.whole && a.fraction < b.fraction);
}

/* Returns the maximum number of steps from `at` that stay before `limit`, by binary search. */
static int64_t steps_before(onda_fixed at, onda_fixed step, onda_fixed limit)
{
    onda_fixed strides[62] = {step};
    int top = 0;
    while (top < 61 && is_before(onda_fixed_add(at, strides[top]), limit)) {
        strides[top + 1] = onda_fixed_add(strides[top], strides[top]);
        top++;
    }
    int64_t steps = 0;
    for (; top >= 0; top--) {
        onda_fixed further = onda_fixed_add(at, strides[top]);
        if (is_before(further, limit)) {
            at = further;
            steps += INT64_C(1) << top;
        }
    }
    return steps;
}

int64_t onda_clock_count(const onda_clock *clock, onda_fixed limit)
{
    onda_clock ahead = *clock;
    int64_t count = 0;
    for (; ahead.frames_left > 0 && is_before(ahead.at, limit); count++) {
        onda_clock_tick(&ahead);
    }
    if (!is_before(ahead.at, limit)) {
        return count;
    }
    return count + 1 + steps_before(ahead.at, ahead.step, limit);
}

void onda_clock_scale_step(onda_clock *clock, double factor, int64_t frames)
{
    clock->final_step = onda_fixed_value(clock->step) * factor;
    clock->slope = 0;
    clock->frames_left = frames;
}

void onda_clock_ramp(onda_clock *clock, double step, int64_t frames)
{
    clock->slope = frames > 0 ? (onda_clock_step(clock) - step) / (double)frames : 0;
    clock->final_step = step;
    clock->frames_left = frames;
    clock->step = onda_fixed_of(step);
}
