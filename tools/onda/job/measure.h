/* Measures the levels of a chain's result, for a batch with -n as its output. */
#ifndef ONDA_TOOL_JOB_MEASURE_H
#define ONDA_TOOL_JOB_MEASURE_H

#include "arguments/arguments.h"

/* A level is NaN if the audio is silent, or is too short to have it. */
typedef struct levels {
    double peak_db;
    double rms_db;
    double lufs;
    uint64_t clipped; /* The samples that are at or beyond full scale. */
} levels;

/* Starts the chain, at the output's rate and channels, and reads it to its end. `first` describes
 * its input, and *signal receives the signal of its result. Returns an exit status. */
int measure_chain(const arguments *args, onda_chain *chain, const onda_file_info *first,
                  onda_signal *signal, levels *measured);

#endif
