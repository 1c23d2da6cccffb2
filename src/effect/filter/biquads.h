/* The callbacks of an effect whose state is one onda_section. */
#ifndef ONDA_EFFECT_FILTER_BIQUADS_H
#define ONDA_EFFECT_FILTER_BIQUADS_H

#include "effect/filter/section.h"

static inline void onda_biquad_transform(onda_effect *effect, const double *const *in,
                                         double *const *out, size_t frames)
{
    onda_section *section = effect->state;
    section->run(section, in, out, frames);
}

#define ONDA_BIQUAD_ROUTINES                                                                       \
    .changes = ONDA_CHANGES_PRECISION, .traits = ONDA_TRAIT_FILTER, .needs_finite = true,          \
    .state_size = sizeof(onda_section), .transform = onda_biquad_transform

#endif
