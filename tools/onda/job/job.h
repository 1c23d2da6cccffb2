/* One run of the command's inputs through its effects, into its output or its numbered outputs. */
#ifndef ONDA_TOOL_JOB_JOB_H
#define ONDA_TOOL_JOB_JOB_H

#include "arguments/arguments.h"

/* What a job is given beside its arguments, and what it leaves. Any pointer may be NULL. */
typedef struct job_context {
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *standard_error;
    onda_cache *cache;
    bool is_in_batch; /* It leaves the terminal and signals alone, and keeps the input's type. */

    onda_signal written;
    uint64_t clipped;
} job_context;

/* These return an exit status. */
int run_job(const arguments *given, job_context *context);

/* Makes the effects of every part from `first` on, to find any fault before there is output. */
int check_effects(const arguments *given, size_t first);

#endif
