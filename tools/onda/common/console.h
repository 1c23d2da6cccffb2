/* What the command says. */
#ifndef ONDA_TOOL_COMMON_CONSOLE_H
#define ONDA_TOOL_COMMON_CONSOLE_H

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

/* For one file of a batch: its name goes before a message that lacks it, and the last message of
 * each kind is kept. */
typedef struct transcript {
    const char *subject;
    char failure[MESSAGE_BYTES];
    char warning[MESSAGE_BYTES];
} transcript;

typedef struct console {
    const char *program; /* As it was called. */
    int verbosity;
    transcript *transcript; /* May be NULL. */
} console;

/* One line on standard error, if the verbosity reaches the level. */
void say(const console *to, level importance, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* These say why, and are the exit status. */
#define refuse(to, ...) (say(to, LEVEL_FAIL, __VA_ARGS__), STATUS_USAGE)
#define give_up(to, ...) (say(to, LEVEL_FAIL, __VA_ARGS__), STATUS_FAILED)
#define report(to, error) give_up(to, "%s", (error)->message)
#define out_of_memory(to) give_up(to, "out of memory")

/* Returns from the calling function if `call` gives a status other than 0. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        int tried = (call);                                                                        \
        if (tried != 0) {                                                                          \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Between these, which may nest, no other thread shows anything. */
void hold_console(void);
void release_console(void);

/* Shows a line on standard error in place of the last such. A message ends it, as does NULL. */
void show_status(const char *line);

onda_log log_to(const console *to);

/* Takes what follows -V: nothing raises the verbosity, and a number sets it. */
int set_verbosity(console *to, const char *value);

/* Writes a name or tag with its control characters spelt out, so that it stays text. */
void put_text(FILE *out, const char *text);

void put_version(const console *to, FILE *out);

#endif
