/* The command's messages on standard error, and its exit statuses. */
#ifndef ONDA_TOOL_COMMON_CONSOLE_H
#define ONDA_TOOL_COMMON_CONSOLE_H

#include "os/file.h"
#include "os/libc.h"
#include "os/system.h"

#include <onda/onda.h>

#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MESSAGE_BYTES 2048

enum {
    STATUS_USAGE = 1,
    STATUS_FAILED = 2
};

typedef enum level {
    LEVEL_FAIL = 1,
    LEVEL_WARN,
    LEVEL_INFO
} level;

/* The messages about one file of a batch. The file's path is printed before any message that lacks
 * it, and the last failure and warning are saved for the report. */
typedef struct file_messages {
    const char *path;
    char origin[480]; /* "line 7 of 'list.csv': " for a row of a manifest, and otherwise empty. */
    char failure[MESSAGE_BYTES];
    char warning[MESSAGE_BYTES];
} file_messages;

typedef struct log_context {
    const char *program; /* The name by which the program was run. */
    int verbosity;
    file_messages *file_messages; /* NULL except in a batch. */
} log_context;

/* Prints one line on standard error, if the verbosity is at least `importance`. */
void log_message(const log_context *logger, level importance, const char *format, ...)
    ONDA_PRINTF(3);

/* These log a failure, and evaluate to the exit status that goes with it. */
#define fail_usage(logger, ...) (log_message(logger, LEVEL_FAIL, __VA_ARGS__), STATUS_USAGE)
#define fail(logger, ...) (log_message(logger, LEVEL_FAIL, __VA_ARGS__), STATUS_FAILED)
#define fail_with_error(logger, error) fail(logger, "%s", (error)->message)
#define out_of_memory(logger) fail(logger, "out of memory")

/* Returns from the calling function if `call` gives a status other than 0. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        int try_status = (call);                                                                   \
        if (try_status != 0) {                                                                     \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

/* These lock and unlock standard error against other threads. The lock is recursive. */
void lock_console(void);
void unlock_console(void);

/* Shows a status line on standard error, overwriting the previous one. NULL or any message ends the
 * line, which then stays on the screen. */
void show_status(const char *line);

/* Returns an onda_log that prints the library's warnings. */
onda_log library_log(const log_context *logger);

/* Applies the value of -V: an empty one raises the verbosity by 1, and a number sets it. Returns an
 * exit status. */
int set_verbosity(log_context *logger, const char *value);

/* Prints a name or a tag with its control characters escaped, so that it cannot control the
 * terminal. */
void print_escaped(FILE *out, const char *text);

void print_version(const log_context *logger, FILE *out);

#endif
