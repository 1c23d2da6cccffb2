/* What belongs to the whole process: its heap, limits, signals and terminal. */
#ifndef ONDA_TOOL_COMMON_PROCESS_H
#define ONDA_TOOL_COMMON_PROCESS_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

/* Set by Ctrl-C or SIGTERM. A second one kills. */
extern volatile sig_atomic_t stop;
/* Set in its place, if `can_skip` was given, by a Ctrl-C that does not closely follow another. */
extern volatile sig_atomic_t skip;

/* Returns a block for free(). */
void *prepare_heap(void);
void prepare_process(bool can_skip);

/* Has standard input give each key at once, unseen, until it is restored, which also happens on
 * any signal that ends or suspends the process. False if it is not our terminal. */
bool listen_to_keys(void);
void restore_terminal(void);

double seconds_now(void);
uint64_t fresh_seed(void);

#endif
