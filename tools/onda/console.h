/* What the command says. */
#ifndef ONDA_TOOL_CONSOLE_H
#define ONDA_TOOL_CONSOLE_H

#include <onda/onda.h>

#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    STATUS_USAGE = 1,
    STATUS_FAILED = 2
};

typedef enum level {
    LEVEL_FAIL = 1,
    LEVEL_WARN,
    LEVEL_INFO
} level;

typedef struct console {
    const char *program; /* As it was called. */
    int verbosity;
} console;

/* One line on standard error, if the verbosity reaches the level. */
void say(const console *to, level importance, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* These say why, and are the exit status. */
#define refuse(to, ...) (say(to, LEVEL_FAIL, __VA_ARGS__), STATUS_USAGE)
#define report(to, error) (say(to, LEVEL_FAIL, "%s", (error)->message), STATUS_FAILED)

onda_log log_to(console *to);

/* Takes what follows -V: nothing raises the verbosity, and a number sets it. */
int set_verbosity(console *to, const char *value);

/* Writes a name or tag with its control characters spelt out, so that it stays text. */
void put_text(FILE *out, const char *text);

void put_version(const console *to, FILE *out);

#endif
