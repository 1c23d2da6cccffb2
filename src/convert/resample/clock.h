/* Where in the input each output frame lies. Positions have 64 bits of fraction, so that they do
 * not drift: after 2^32 frames the error is under 2^-32 of a frame. */
#ifndef ONDA_CONVERT_RESAMPLE_CLOCK_H
#define ONDA_CONVERT_RESAMPLE_CLOCK_H

#include <onda/base.h>

typedef struct onda_fixed {
    int64_t whole;
    uint64_t fraction;
} onda_fixed;

typedef struct onda_clock {
    onda_fixed at;   /* The position of the next output frame. */
    onda_fixed step; /* The distance between output frames, once any change is over. */
    /* During a change, the step is final_step + slope * frames_left. */
    int64_t frames_left;
    double final_step;
    double slope;
} onda_clock;

static inline onda_fixed onda_fixed_add(onda_fixed a, onda_fixed b)
{
    uint64_t fraction = a.fraction + b.fraction;
    return (onda_fixed){a.whole + b.whole + (fraction < b.fraction), fraction};
}

static inline double onda_fixed_value(onda_fixed number)
{
    return (double)number.whole + (double)(int64_t)(number.fraction >> 1) * 0x1p-63;
}

/* The value must not be negative. */
static inline onda_fixed onda_fixed_of(double value)
{
    int64_t whole = (int64_t)value;
    return (onda_fixed){whole, (uint64_t)(int64_t)((value - (double)whole) * 0x1p63) << 1};
}

/* Divides two numbers below 2^63. The result is rounded up, so that a sum of steps never falls just
 * short of a frame that it should land on. */
onda_fixed onda_fixed_quotient(uint64_t numerator, uint64_t denominator);

/* The step that follows the next frame. */
static inline double onda_clock_step(const onda_clock *clock)
{
    if (clock->frames_left > 0) {
        return clock->final_step + clock->slope * (double)clock->frames_left;
    }
    return onda_fixed_value(clock->step);
}

static inline void onda_clock_tick(onda_clock *clock)
{
    if (clock->frames_left > 0) {
        clock->at = onda_fixed_add(clock->at, onda_fixed_of(onda_clock_step(clock)));
        clock->frames_left--;
    } else {
        clock->at = onda_fixed_add(clock->at, clock->step);
    }
}

/* How many of the coming frames lie before `limit`. */
int64_t onda_clock_count(const onda_clock *clock, onda_fixed limit);

/* Multiplies the step by `factor` for some frames. */
void onda_clock_scale_step(onda_clock *clock, double factor, int64_t frames);

/* Moves the step evenly to a new value over some frames. */
void onda_clock_ramp(onda_clock *clock, double step, int64_t frames);

#endif
