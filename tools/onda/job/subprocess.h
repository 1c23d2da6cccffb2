/* Runs the program behind an input: the shell for "|command", or wget for a URL. */
#ifndef ONDA_TOOL_JOB_SUBPROCESS_H
#define ONDA_TOOL_JOB_SUBPROCESS_H

#include "common/console.h"
#include "os/process.h"

typedef struct subprocess {
    const char *name;
    onda_stream *stream;
    onda_os_child child;
} subprocess;

/* Starts the program for the input `name`, and opens a stream on its standard output. Returns an
 * exit status. */
int start_subprocess(subprocess *process, const log_context *logger, const char *name);

/* Waits for the program, if there is one, and returns an exit status. A program that failed only
 * because its output was not read to the end counts as successful. Afterwards the stream can only
 * be closed. */
int wait_subprocess(subprocess *process, const log_context *logger);

#endif
