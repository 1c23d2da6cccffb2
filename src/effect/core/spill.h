/* Stores audio of any length in constant memory, to be read in any order after it is all written.
 * What does not fit one buffer goes to an unnamed temporary file, which cannot be left behind. */
#ifndef ONDA_EFFECT_CORE_SPILL_H
#define ONDA_EFFECT_CORE_SPILL_H

#include "effect/core/toolkit.h"

/* An effect that can hold audio either way uses a spill for more than this: 2 MB of doubles. */
#define ONDA_MAX_HELD_SAMPLES ((size_t)1 << 18)

typedef struct onda_spill onda_spill;

/* Creates a spill for the effect's input, in the effect's arena. Close it when the effect stops. */
onda_status onda_spill_create(onda_spill **created, onda_effect *effect, onda_error *error);
/* The same for an effect that clears the spill from time to time, so its input may be endless. */
onda_status onda_spill_create_bounded(onda_spill **created, onda_effect *effect, int channels,
                                      onda_error *error);
void onda_spill_close(onda_spill *spill);

/* Forgets the audio, so that writing can begin again. */
void onda_spill_clear(onda_spill *spill);

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t offset,
                             size_t frames, onda_error *error);
int64_t onda_spill_length(const onda_spill *spill);

/* Copies frames from `frame` on to an offset in `out`. Those beyond the end are silent. */
onda_status onda_spill_read(onda_spill *spill, int64_t frame, double *const *out, size_t offset,
                            size_t frames, onda_error *error);

/* A view is valid until the next call on the spill. */
typedef struct onda_spill_view {
    const double *const *planes;
    size_t frames;
} onda_spill_view;

/* These view some frames that start at `frame`, or that end just before it. The view is empty only
 * at the end or the start of the audio. */
onda_status onda_spill_from(onda_spill *spill, int64_t frame, onda_spill_view *view,
                            onda_error *error);
onda_status onda_spill_before(onda_spill *spill, int64_t frame, onda_spill_view *view,
                              onda_error *error);

#endif
