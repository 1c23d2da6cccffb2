/* Integrated loudness and true peak by ITU-R BS.1770 and EBU R 128, in constant memory. */
#ifndef ONDA_EFFECT_LOUDNESS_METER_H
#define ONDA_EFFECT_LOUDNESS_METER_H

#include "effect/core/toolkit.h"

typedef struct onda_meter onda_meter;

/* Opens a meter for the effect's input, in its arena. Close the meter when the effect stops, even
 * after a failure. The errors are UNSUPPORTED without libebur128, ARGUMENT and MEMORY. */
onda_status onda_meter_open(onda_meter **opened, onda_effect *effect, onda_error *error);
void onda_meter_close(onda_meter *meter);

/* Forgets all the audio so far, and from now on measures only the loudness. */
void onda_meter_clear(onda_meter *meter);

/* The samples must be finite. */
void onda_meter_add(onda_meter *meter, const double *const *in, size_t frames);

/* Returns the loudness in LUFS that the audio would have after a gain, or -HUGE_VAL for silence.
 * Audio shorter than the standard's block of 400 ms counts as one block. */
double onda_meter_loudness(const onda_meter *meter, double gain_db);

/* Returns the true peak of all the channels, as an amplitude. No more audio may be added
 * afterwards. */
double onda_meter_true_peak(onda_meter *meter);

#endif
