/* The sums and extremes that stat and stats report. The samples must be finite. */
#ifndef ONDA_EFFECT_ANALYSIS_ACCUMULATORS_H
#define ONDA_EFFECT_ANALYSIS_ACCUMULATORS_H

#include "dsp/own_kernel.h"

#include <math.h>

typedef struct onda_accumulators {
    double min;
    double max;
    double sum;
    double squares;
    double magnitudes; /* The sum of the absolute values. */
    double loud;       /* The number of samples of magnitude 0.5 or more. */
    uint64_t bits;     /* The low 32 bits are the OR of all samples as 32-bit integers. */
} onda_accumulators;

#define ONDA_EMPTY_ACCUMULATORS ((onda_accumulators){.min = HUGE_VAL, .max = -HUGE_VAL})

/* An exponential moving average of the power: mean = pole mean + (1 - pole) x^2. */
typedef struct onda_moving_power {
    double pole;
    double mean;
    double min;
    double max;
} onda_moving_power;

/* The first three functions all update `min`, `max`, `sum` and `squares`. */
typedef struct onda_accumulators_kernel {
    /* This one also updates `bits`. */
    void (*levels)(onda_accumulators *totals, const double *in, size_t count);
    /* This one also updates `magnitudes` and `loud`. */
    void (*samples)(onda_accumulators *totals, const double *in, size_t count);
    /* This one measures |in[i] - before[i]|. */
    void (*steps)(onda_accumulators *totals, const double *in, const double *before, size_t count);
    void (*follow_power)(onda_moving_power *power, const double *in, size_t count);
    double (*sum_squares)(const double *in, size_t count);
} onda_accumulators_kernel;

ONDA_DECLARE_KERNEL(accumulators)

#endif
