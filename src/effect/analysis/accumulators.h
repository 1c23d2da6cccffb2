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
    double magnitudes; /* Their sum. */
    double loud;       /* How many lie in the outer half of the range. */
    uint64_t bits;     /* The low 32 are those set in any sample, as a 32-bit integer. */
} onda_accumulators;

#define ONDA_EMPTY_ACCUMULATORS ((onda_accumulators){.min = HUGE_VAL, .max = -HUGE_VAL})

/* A mean square that forgets: mean = keep mean + (1 - keep) x^2. */
typedef struct onda_moving_power {
    double pole;
    double mean;
    double min;
    double max;
} onda_moving_power;

/* Each of the first three adds to the extremes, the sum and the squares. */
typedef struct onda_accumulators_kernel {
    /* Also to the bits. */
    void (*levels)(onda_accumulators *totals, const double *in, size_t count);
    /* Also to the magnitudes and the loud. */
    void (*samples)(onda_accumulators *totals, const double *in, size_t count);
    /* Of |in[i] - before[i]|. */
    void (*steps)(onda_accumulators *totals, const double *in, const double *before, size_t count);
    void (*follow_power)(onda_moving_power *power, const double *in, size_t count);
    double (*sum_squares)(const double *in, size_t count);
} onda_accumulators_kernel;

ONDA_DECLARE_KERNEL(accumulators)

#endif
