/* Starts commands that run beside a test. support/command.h says what a line may have. */
#ifndef TESTS_SUPPORT_UNIX_PROCESS_H
#define TESTS_SUPPORT_UNIX_PROCESS_H

#include <sys/types.h>
#include <wordexp.h>

/* Splits a line into `words`, which the caller frees with wordfree(). */
void split_command(const char *line, wordexp_t *words);

/* Starts a command that ends with the test program at the latest. Its standard output and standard
 * error go to the files `output` and `errors`, or stay the test's own where those are NULL. */
pid_t start_command(const char *line, const char *output, const char *errors);

#endif
