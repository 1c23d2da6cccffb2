/* Corrects or drops the tags and raw items that describe a file's audio, once that has changed. */
#ifndef ONDA_FORMAT_METADATA_REVISION_H
#define ONDA_FORMAT_METADATA_REVISION_H

#include "format/core/file.h"

/* How an output's audio differs from its input's. */
typedef struct onda_audio_change {
    double volume;       /* The factor on the loudness, or 0 if it changes in an unknown way. */
    bool keeps_peak;     /* The highest sample changes only by `volume`. */
    bool keeps_time;     /* Every moment is there, at the same number of seconds from the start. */
    bool keeps_channels; /* No channel is added, removed or moved. */
    double in_rate;
    double out_rate;
    double start_seconds; /* The time in the input at which the output begins, or NaN. */
} onda_audio_change;

/* Tells whether onda_revise_tag may change or drop a tag with this key. */
bool onda_describes_audio(const char *key);

/* These add an input's tag or item to the store of `revised`, corrected, unless it cannot be made
 * true. An item that is dropped gets a warning. */
void onda_revise_tag(onda_file *revised, const onda_audio_change *change, const char *key,
                     const char *value);
void onda_revise_raw_item(onda_file *revised, const onda_audio_change *change, onda_raw_item item);

/* Returns the time of day of the output's first frame. `frames` is that of the input's, at `rate`,
 * and the result is at `new_rate`. It is 0 if the start is unknown. */
int64_t onda_revise_time_of_day(const onda_audio_change *change, int64_t frames, double rate,
                                double new_rate);

#endif
