/* Kernels for a per-frame gain that all channels share, and for the peak levels that control it. */
#ifndef ONDA_EFFECT_LEVEL_GAINS_H
#define ONDA_EFFECT_LEVEL_GAINS_H

#include "dsp/own_kernel.h"

typedef struct onda_gains_kernel {
    /* Raises each level to the magnitude of its sample. */
    void (*raise)(double *levels, const double *in, size_t count);
    /* out[i] = in[i] gains[i]. `out` may be `in`. */
    void (*apply)(double *out, const double *in, const double *gains, size_t count);
} onda_gains_kernel;

ONDA_DECLARE_KERNEL(gains)

#endif
