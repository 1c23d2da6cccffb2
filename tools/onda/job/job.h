/* Runs one job: the inputs go through the effects into one output, or into numbered outputs. */
#ifndef ONDA_TOOL_JOB_JOB_H
#define ONDA_TOOL_JOB_JOB_H

#include "arguments/arguments.h"

/* The resources that a job uses besides its arguments, and its results. Any pointer may be NULL. */
typedef struct job_context {
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *standard_error;
    onda_cache *cache;
    /* If true, the job leaves the terminal and signals alone, and an output with no known type
     * takes its input's type. */
    bool is_in_batch;

    /* The results: the output's signal and length, and the number of clipped samples. */
    onda_signal written;
    uint64_t clipped;
} job_context;

/* Runs the job to its end. Returns an exit status. */
int run_job(const arguments *args, job_context *context);

/* Creates and discards the effects of every part from `first` on, to find mistakes before any
 * output is written. Returns an exit status. */
int check_effects(const arguments *args, size_t first);

#endif
