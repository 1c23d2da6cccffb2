/* --split, which runs the job once for each track, cue or chapter of its input. */
#ifndef ONDA_TOOL_SPLIT_SPLIT_H
#define ONDA_TOOL_SPLIT_SPLIT_H

#include "job/job.h"

/* Writes a numbered, tagged output for each piece. Returns an exit status. */
int run_split(const arguments *args, const job_context *context);

#endif
