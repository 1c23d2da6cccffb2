/* Stopping on request, and the clock. */
#ifndef ONDA_TOOL_COMMON_PROCESS_H
#define ONDA_TOOL_COMMON_PROCESS_H

#include "os/process.h"

#include <signal.h>
#include <stdbool.h>

/* Set by Ctrl-C or SIGTERM. A second such signal kills the process. */
extern volatile sig_atomic_t stop_requested;
/* If `can_skip` was true, Ctrl-C sets this flag instead, unless it comes within a second of the
 * last one. */
extern volatile sig_atomic_t skip_requested;

/* Installs the signal handlers, and raises the limit on open files. */
void prepare_process(bool can_skip);

/* Has the signal that requests a stop also kill the process a few seconds later. This ends a wait
 * inside a sound library, which a flag cannot. */
void limit_time_to_stop(void);

/* Reads the monotonic clock. */
double seconds_now(void);

#endif
