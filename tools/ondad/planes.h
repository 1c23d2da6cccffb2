/* Header. */
#ifndef ONDAD_PLANES_H
#define ONDAD_PLANES_H

#include "common.h"

double **planes_allocate(int channels, size_t frames);

void planes_clear(double *const *planes, int channels, size_t frames);

void planes_shift(double *const *planes, int channels, size_t frames, size_t left);

void planes_offset(double **pointers, double *const *planes, int channels, size_t offset);

void planes_add(double *const *to, double *const *from, int channels, size_t frames,
                double first_gain, double last_gain);

#endif
