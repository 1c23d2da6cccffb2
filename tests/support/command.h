/* Runs one plain command from a C test. No shell is involved: the line is split into words, with
 * quotes as in sh, and a pipe, a redirection or a list is an error. Tests that need those are bats
 * files. If the program is not installed, the test is skipped. */
#ifndef TESTS_SUPPORT_COMMAND_H
#define TESTS_SUPPORT_COMMAND_H

#include "os/libc.h"

/* Runs a command for at most two minutes, and returns its exit status. What it printed is left in
 * the files "stdout" and "stderr". */
int run_command(const char *format, ...) ONDA_PRINTF(1);
int run_line(const char *line);

/* Runs a command that must succeed, and returns its standard output without the last newline. The
 * text is cut to 64 KB, and lasts until the next call. */
const char *command_output_at(const char *file, int line, const char *format, ...) ONDA_PRINTF(3)
    __attribute__((returns_nonnull));
#define command_output(...) command_output_at(__FILE__, __LINE__, __VA_ARGS__)
#define assert_runs(...) ((void)command_output(__VA_ARGS__))

/* Skips the test unless the program is installed. CTest then reports the whole test program as
 * skipped. With CI=true, the test fails instead. */
void needs_program(const char *name);

#endif
