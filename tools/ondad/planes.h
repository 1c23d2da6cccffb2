/* Helpers for planar audio in doubles: an array of pointers, one for each channel. */
#ifndef ONDAD_PLANES_H
#define ONDAD_PLANES_H

#include "common.h"

/* Allocates zeroed planes in one block, which free() releases. Returns NULL if out of memory. */
double **planes_allocate(int channels, size_t frames);

void planes_clear(double *const *planes, int channels, size_t frames);

/* Discards the first `frames`, and moves the `left` frames after them to the start. */
void planes_shift(double *const *planes, int channels, size_t frames, size_t left);

/* Sets `pointers` to frame `offset` of each plane. */
void planes_offset(double **pointers, double *const *planes, int channels, size_t offset);

/* Adds `from` to `to`, with a gain that ramps linearly from `first_gain` to `last_gain`. */
void planes_add(double *const *to, double *const *from, int channels, size_t frames,
                double first_gain, double last_gain);

#endif
