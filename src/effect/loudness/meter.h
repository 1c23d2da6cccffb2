/* Integrated loudness and true peak by ITU-R BS.1770 and EBU R 128, in flat memory. */
#ifndef ONDA_EFFECT_LOUDNESS_METER_H
#define ONDA_EFFECT_LOUDNESS_METER_H

#include "effect/core/toolkit.h"

typedef struct onda_meter onda_meter;

/* For the effect's input. Its memory is allotted to the effect: close it, also after a failure,
 * when that stops. Errors: UNSUPPORTED without libebur128; ARGUMENT; MEMORY. */
onda_status onda_meter_open(onda_meter **opened, onda_effect *effect, onda_error *error);
void onda_meter_close(onda_meter *meter);

/* Forgets all the audio so far, and from now on measures only the loudness. */
void onda_meter_clear(onda_meter *meter);

/* The samples must be finite. */
void onda_meter_add(onda_meter *meter, const double *const *in, size_t frames);

/* In LUFS, as the audio would measure after a gain; -HUGE_VAL for silence. Audio shorter than the
 * standard's block of 400 ms is taken as one block. */
double onda_meter_loudness(const onda_meter *meter, double gain_db);

/* Of all the channels, as an amplitude. No more audio may be added after this. */
double onda_meter_true_peak(onda_meter *meter);

#endif
