/* Loudness, loudness range and true peak by ITU-R BS.1770, EBU Tech 3341 and EBU Tech 3342, in
 * constant memory. */
#ifndef ONDA_EFFECT_LOUDNESS_METER_H
#define ONDA_EFFECT_LOUDNESS_METER_H

#include "effect/core/toolkit.h"

#define ONDA_METER_MIN_RATE 4000 /* The weighting has a shelf at 1.7 kHz. */

typedef struct onda_meter onda_meter;

typedef enum onda_meter_use {
    /* It measures everything, as the standards say. */
    ONDA_METER_TO_REPORT,
    /* It measures only the integrated loudness, and the peak as a cautious detector does. */
    ONDA_METER_TO_NORMALIZE,
} onda_meter_use;

/* What a meter that reports has found besides the integrated loudness. */
typedef struct onda_loudness_dynamics {
    double range_lu;
    double max_momentary_lufs;  /* Over 400 ms. */
    double max_short_term_lufs; /* Over 3 s. */
} onda_loudness_dynamics;

/* Creates a meter for the effect's input, in its arena. The errors are ARGUMENT and MEMORY. */
onda_status onda_meter_create(onda_meter **created, onda_effect *effect, onda_meter_use use,
                              onda_error *error);

/* Forgets all the audio so far, and from now on measures only the loudness. */
void onda_meter_clear(onda_meter *meter);

/* The samples must be finite. */
void onda_meter_add(onda_meter *meter, const double *const *in, size_t frames);

/* Ends the audio, so that the results below can be read. Audio that is shorter than a standard's
 * window is measured whole. */
void onda_meter_finish(onda_meter *meter);

/* Returns the loudness in LUFS that the audio would have after a gain, or -HUGE_VAL for silence. */
double onda_meter_loudness(const onda_meter *meter, double gain_db);

onda_loudness_dynamics onda_meter_dynamics(const onda_meter *meter);

/* Returns the true peak of all the channels, as an amplitude. */
double onda_meter_true_peak(const onda_meter *meter);

#endif
