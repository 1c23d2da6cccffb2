/* Runs one job: the inputs go through the effects into one output, or into numbered outputs. */
#ifndef ONDA_TOOL_JOB_JOB_H
#define ONDA_TOOL_JOB_JOB_H

#include "job/inputs.h"
#include "job/measure.h"

/* The resources that a job uses besides its arguments, and its results. Any pointer may be NULL. */
typedef struct job_context {
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *standard_error;
    onda_cache *cache;
    /* If true, the job leaves the terminal and signals alone, and an output with no known type
     * takes its input's type. */
    bool is_in_batch;
    const inputs *opened;     /* Inputs that the caller has opened, and will close. */
    const frame_range *range; /* The part of the input to use. */
    const onda_tags *tags;    /* Tags that stand in for the input's. */
    /* Gives the path of each output, before its effects are created. `number` counts from 1 with
     * newfile, and is otherwise 0. Returns an exit status. */
    int (*name_output)(void *user, size_t number, const char **path);
    void *user;
    levels *measured; /* If not NULL, the audio is measured and is not written. */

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
