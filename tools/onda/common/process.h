/* The state of the whole process: its heap, resource limits, signals and terminal. */
#ifndef ONDA_TOOL_COMMON_PROCESS_H
#define ONDA_TOOL_COMMON_PROCESS_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

/* Set by Ctrl-C or SIGTERM. A second such signal kills the process. */
extern volatile sig_atomic_t stop_requested;
/* If `can_skip` was true, Ctrl-C sets this flag instead, unless it comes within a second of the
 * last one. */
extern volatile sig_atomic_t skip_requested;

/* Makes the heap use huge pages. Returns a padding block, to be freed when the work is done. */
void *prepare_heap(void);

/* Installs the signal handlers, and raises the limit on open files. */
void prepare_process(bool can_skip);

/* Has the signal that requests a stop also kill the process a few seconds later. This ends a wait
 * inside a sound library, which a flag cannot. */
void limit_time_to_stop(void);

/* Turns off line buffering and echo on standard input, until restore_terminal or a signal that ends
 * or suspends the process. Returns false unless the process is in the foreground of a terminal. */
bool enter_raw_mode(void);
void restore_terminal(void);

/* Reads the monotonic clock. */
double seconds_now(void);
uint64_t random_seed(void);

#endif
