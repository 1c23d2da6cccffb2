/* The weighting of ITU-R BS.1770: the K filter, and a weight for each channel. */
#ifndef ONDA_EFFECT_LOUDNESS_WEIGHTING_H
#define ONDA_EFFECT_LOUDNESS_WEIGHTING_H

#include "effect/filter/section.h"

typedef struct onda_weighting {
    onda_section shelf;
    onda_section high_pass;
    double *weights; /* A factor for each channel's energy. */
} onda_weighting;

/* Prepares the weighting for the effect's input, with memory from the effect's arena. */
onda_status onda_weighting_init(onda_weighting *weighting, onda_effect *effect, onda_error *error);
void onda_weighting_clear(onda_weighting *weighting);

/* Applies the K filter in place. Returns the weighted sum of the squares over all channels. */
double onda_weighting_run(onda_weighting *weighting, double *const *planes, size_t frames);

#endif
