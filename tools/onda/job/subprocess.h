/* An input that is another program's output: "|command", or a URL, which wget fetches. */
#ifndef ONDA_TOOL_JOB_SUBPROCESS_H
#define ONDA_TOOL_JOB_SUBPROCESS_H

#include "common/console.h"

#include <sys/types.h>

typedef struct feeder {
    const char *name;
    onda_stream *stream;
    pid_t child; /* 0 if there is none. */
    int descriptor;
} feeder;

/* These return an exit status. */
int start_feeder(feeder *made, const console *to, const char *name);

/* Fails if the program has failed by itself, and not because it was cut short. The stream can then
 * only be closed. Harmless if there is no program. */
int end_feeder(feeder *running, const console *to);

#endif
