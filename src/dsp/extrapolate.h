/* Continues a signal past its end by linear prediction. */
#ifndef ONDA_DSP_EXTRAPOLATE_H
#define ONDA_DSP_EXTRAPOLATE_H

#include <stddef.h>

/* Writes `added` samples after the first `count`, which fade to silence. Samples are `stride`
 * apart. */
void onda_extrapolate(float *samples, size_t stride, size_t count, size_t added);

#endif
