/* Runs one plain command from a C test. No shell is involved: the line is split into words, with
 * quotes as in sh, and a pipe, a redirection or a list is an error. Tests that need those are bats
 * files. If the program is not installed, the test is skipped. */
#ifndef TESTS_SUPPORT_COMMAND_H
#define TESTS_SUPPORT_COMMAND_H

#include <sys/types.h>
#include <wordexp.h>

/* Splits a line into `words`, which the caller frees with wordfree(). */
void split_command(const char *line, wordexp_t *words);

/* Starts a command that ends with the test program at the latest. Its standard output and standard
 * error go to the files `output` and `errors`, or stay the test's own where those are NULL. */
pid_t start_command(const char *line, const char *output, const char *errors);

/* Runs a command for at most two minutes, and returns its exit status. What it printed is left in
 * the files "stdout" and "stderr". */
int run_command(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Runs a command that must succeed, and returns its standard output without the last newline. The
 * text is cut to 64 KB, and lasts until the next call. */
const char *command_output_at(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4), returns_nonnull));
#define command_output(...) command_output_at(__FILE__, __LINE__, __VA_ARGS__)
#define assert_runs(...) ((void)command_output(__VA_ARGS__))

/* Skips the test unless the program is installed. CTest then reports the whole test program as
 * skipped. With CI=true, the test fails instead. */
void needs_program(const char *name);

#endif
