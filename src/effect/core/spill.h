/* Keeps audio of any length in flat memory, to be read in any order after it is all written. What
 * does not fit one buffer goes to a temporary file that has no name, and so cannot be left behind.
 */
#ifndef ONDA_EFFECT_CORE_SPILL_H
#define ONDA_EFFECT_CORE_SPILL_H

#include "effect/core/toolkit.h"

typedef struct onda_spill onda_spill;

/* For the effect's input. Its memory is allotted to the effect: close it when that stops. */
onda_status onda_spill_create(onda_spill **created, onda_effect *effect, onda_error *error);
void onda_spill_close(onda_spill *spill);

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t frames,
                             onda_error *error);
int64_t onda_spill_length(const onda_spill *spill);

/* It lasts until the next call. */
typedef struct onda_spill_view {
    const double *const *planes;
    size_t frames;
} onda_spill_view;

/* Show some frames from one on, or up to one; none only at the end or the start. */
onda_status onda_spill_from(onda_spill *spill, int64_t frame, onda_spill_view *view,
                            onda_error *error);
onda_status onda_spill_before(onda_spill *spill, int64_t frame, onda_spill_view *view,
                              onda_error *error);

#endif
