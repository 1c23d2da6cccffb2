/* The low-frequency oscillator (LFO) of the modulation effects, and fractional delays for it to
 * sweep. */
#ifndef ONDA_EFFECT_DELAY_LFO_H
#define ONDA_EFFECT_DELAY_LFO_H

#include "dsp/own_kernel.h"
#include "effect/support/delay_line.h"

typedef enum onda_wave {
    ONDA_SINE = 1,
    ONDA_TRIANGLE,
} onda_wave;

typedef enum onda_interpolation {
    ONDA_NEAREST = 1,
    ONDA_LINEAR,
    ONDA_QUADRATIC,
} onda_interpolation;

/* It goes from `first` to `first + span` in half a period, and back. */
typedef struct onda_lfo {
    onda_wave wave;
    double first;
    double span;
    double period; /* In frames. */
    double origin; /* The phase, in frames, when `frames` was 0. */
    double frames;
} onda_lfo;

typedef struct onda_lfo_kernel {
    /* Computes the next values, with the phase advanced by `lead` frames. */
    void (*fill)(const onda_lfo *sweep, double lead, double *values, size_t count);
    /* Adds gain times the input, delayed by each of `delays`, to `out`. */
    void (*add_delayed)(double *out, const double *in, const double *delays, size_t count,
                        onda_interpolation how, double gain);
} onda_lfo_kernel;

ONDA_DECLARE_KERNEL(lfo)

/* Returns the period in frames of a speed in Hz. At a speed of 0 it is too long to move. */
static inline double onda_lfo_period(const onda_effect *effect, double speed)
{
    return effect->in.rate / fmax(speed, 1e-9);
}

/* Changes the speed, and keeps the phase. */
static inline void onda_lfo_set_period(onda_lfo *sweep, double period)
{
    if (period != sweep->period && sweep->period > 0) {
        sweep->origin = fmod(sweep->origin + sweep->frames, sweep->period) / sweep->period * period;
        sweep->frames = 0;
    }
    sweep->period = period;
}

/* Returns the signal `delay` frames before now[at], by linear or quadratic Lagrange interpolation
 * or none. It reads up to two frames further back. */
static inline double onda_read_delayed(const double *now, int at, double delay,
                                       onda_interpolation how)
{
    int whole = (int)(how == ONDA_NEAREST ? delay + 0.5 : delay);
    double part = delay - whole;
    double nearer = now[at - whole];
    if (how == ONDA_NEAREST) {
        return nearer;
    }
    double rise = now[at - whole - 1] - nearer;
    if (how == ONDA_QUADRATIC) {
        rise += (part - 1) / 2 * (now[at - whole - 2] - nearer - 2 * rise);
    }
    return nearer + part * rise;
}

#define ONDA_INTERPOLATION_OPTION(initial, text)                                                   \
    {                                                                                              \
        "interpolation", ONDA_SWITCH, "nlq",                                                       \
            .default_value = (initial),                                                            \
            .help = "no, linear or quadratic interpolation; by default " text                      \
    }
#define ONDA_WAVE_OPTION                                                                           \
    {                                                                                              \
        "wave", ONDA_SWITCH, "st", .default_value = ONDA_SINE,                                     \
                                   .help = "a sine (the default) or a triangle"                    \
    }

#endif
