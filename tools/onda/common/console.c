#include "common/console.h"

#include "os/thread.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void print_escaped(FILE *out, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool high_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0; /* C1, in UTF-8. */
        at += high_control;
        if (high_control || (*at < ' ' && *at != '\t') || *at == 0x7f) {
            fprintf(out, "\\x%02x", *at);
        } else {
            fputc(*at, out);
        }
    }
}

static onda_os_mutex lock = ONDA_OS_MUTEX_INITIALIZER;
static _Thread_local int lock_depth;
static int status_width; /* The width of the status line on the screen, or 0. */

void lock_console(void)
{
    if (lock_depth++ == 0) {
        onda_os_mutex_lock(&lock);
    }
}

void unlock_console(void)
{
    if (--lock_depth == 0) {
        fflush(stderr); /* Not every system buffers it by lines. */
        onda_os_mutex_unlock(&lock);
    }
}

void show_status(const char *line)
{
    lock_console();
    if (line) {
        status_width = fprintf(stderr, "\r%-*s", status_width, line) - 1;
    } else if (status_width > 0) {
        fputc('\n', stderr);
        status_width = 0;
    }
    unlock_console();
}

void log_message(const log_context *logger, level importance, const char *format, ...)
{
    static const char *const labels[] = {"FAIL", "WARN", "INFO"};
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    lock_console();
    file_messages *messages = logger->file_messages;
    if (messages && importance < LEVEL_INFO) {
        memcpy(importance == LEVEL_FAIL ? messages->failure : messages->warning, message,
               strlen(message) + 1);
    }
    if (logger->verbosity >= (int)importance) {
        show_status(NULL);
        fprintf(stderr, "%s %s ", logger->program, labels[importance - LEVEL_FAIL]);
        print_escaped(stderr, messages ? messages->origin : "");
        if (messages && !strstr(message, messages->path)) {
            fputc('\'', stderr);
            print_escaped(stderr, messages->path);
            fputs("': ", stderr);
        }
        print_escaped(stderr, message);
        fputc('\n', stderr);
    }
    unlock_console();
}

static void warn(void *user, const char *message)
{
    log_message(user, LEVEL_WARN, "%s", message);
}

onda_log library_log(const log_context *logger)
{
    return (onda_log){warn, (void *)logger};
}

int set_verbosity(log_context *logger, const char *value)
{
    if (!value || !*value) {
        logger->verbosity++;
    } else if (strlen(value) < 4 && !value[strspn(value, "0123456789")]) {
        logger->verbosity = (int)strtol(value, NULL, 10);
    } else {
        return fail_usage(logger, "-V takes a level such as 0 or 3, not '%.200s'", value);
    }
    return 0;
}

/* Programs that run sox read the third word to learn which command line they can use. */
void print_version(const log_context *logger, FILE *out)
{
    if (strncmp(logger->program, "sox", 3) == 0) {
        fprintf(out, "%s:      SoX v14.4.2 (Onda %s)\n", logger->program, onda_version());
    } else {
        fprintf(out, "%s:      Onda v%s\n", logger->program, onda_version());
    }
}
