#include "common/console.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void put_text(FILE *out, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool high_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0; /* In UTF-8. */
        at += high_control;
        if (high_control || (*at < ' ' && *at != '\t') || *at == 0x7f) {
            fprintf(out, "\\x%02x", *at);
        } else {
            fputc(*at, out);
        }
    }
}

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static int status_width; /* Of the line that is on show. */

void hold_console(void)
{
    pthread_mutex_lock(&lock);
}

void release_console(void)
{
    pthread_mutex_unlock(&lock);
}

void show_status(const char *line)
{
    hold_console();
    if (line) {
        status_width = fprintf(stderr, "\r%-*s", status_width, line) - 1;
        fflush(stderr);
    } else if (status_width > 0) {
        fputc('\n', stderr);
        status_width = 0;
    }
    release_console();
}

void say(const console *to, level importance, const char *format, ...)
{
    static const char *const labels[] = {"FAIL", "WARN", "INFO"};
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    hold_console();
    transcript *kept = to->transcript;
    if (kept && importance < LEVEL_INFO) {
        memcpy(importance == LEVEL_FAIL ? kept->failure : kept->warning, message,
               strlen(message) + 1);
    }
    if (to->verbosity >= (int)importance) {
        show_status(NULL);
        fprintf(stderr, "%s %s ", to->program, labels[importance - LEVEL_FAIL]);
        if (kept && !strstr(message, kept->subject)) {
            fputc('\'', stderr);
            put_text(stderr, kept->subject);
            fputs("': ", stderr);
        }
        put_text(stderr, message);
        fputc('\n', stderr);
    }
    release_console();
}

static void warn(void *user, const char *message)
{
    say(user, LEVEL_WARN, "%s", message);
}

onda_log log_to(const console *to)
{
    return (onda_log){warn, (void *)to};
}

int set_verbosity(console *to, const char *value)
{
    if (!value || !*value) {
        to->verbosity++;
    } else if (strlen(value) < 4 && !value[strspn(value, "0123456789")]) {
        to->verbosity = (int)strtol(value, NULL, 10);
    } else {
        return refuse(to, "-V takes a level such as 0 or 3, not '%.200s'", value);
    }
    return 0;
}

/* Programs take the third word for the version of the command line that they can use. */
void put_version(const console *to, FILE *out)
{
    if (strncmp(to->program, "sox", 3) == 0) {
        fprintf(out, "%s:      SoX v14.4.2 (Onda %s)\n", to->program, onda_version());
    } else {
        fprintf(out, "%s:      Onda v%s\n", to->program, onda_version());
    }
}
