#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *add_string(string_list *list, const char *format, ...)
{
    if (list->count == list->capacity) {
        char **items = realloc((void *)list->items, (2 * list->count + 8) * sizeof *items);
        if (!items) {
            return NULL;
        }
        list->items = items;
        list->capacity = 2 * list->count + 8;
    }
    va_list arguments;
    va_start(arguments, format);
    bool is_formatted = vasprintf(&list->items[list->count], format, arguments) >= 0;
    va_end(arguments);
    return is_formatted ? list->items[list->count++] : NULL;
}

void free_strings(string_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i]);
    }
    free((void *)list->items);
    *list = (string_list){0};
}

int read_text(const log_context *logger, const char *what, const char *path, char **text)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor < 0) {
        return fail_usage(logger, "cannot read the %s '%.400s': %s", what, path, strerror(errno));
    }
    onda_error error;
    onda_stream *stream = NULL;
    bool failed = onda_stream_open_descriptor(&stream, path, descriptor, &error) ||
                  onda_stream_read_text(stream, text, &error);
    onda_stream_close(stream);
    close(descriptor);
    return failed ? fail_usage(logger, "cannot read the %s: %s", what, error.message) : 0;
}

char *next_line(char **rest)
{
    char *line = *rest && **rest ? strsep(rest, "\n") : NULL;
    if (line) {
        line += strspn(line, " \t");
        for (size_t size = strlen(line); size > 0 && strchr(" \t", line[size - 1]); size--) {
            line[size - 1] = '\0';
        }
    }
    return line;
}

const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && dot[1] && !strchr(dot, '/') ? dot + 1 : NULL;
}

/* Plain digits, the usual case, are parsed here, because the page faults of the first call of
 * strtod are a noticeable part of a short job. */
const char *scan_number(const char *word, double *number)
{
    const int exact_digits = 15;
    const char *at = word;
    for (*number = 0; *at >= '0' && *at <= '9' && at - word < exact_digits; at++) {
        *number = 10 * *number + (*at - '0');
    }
    if (at > word && (!*at || *at == 'k')) {
        return at;
    }
    char *end = NULL;
    *number = strtod(word, &end);
    bool is_decimal = end > word && strspn(word, " +-.0123456789eE") >= (size_t)(end - word);
    return is_decimal && isfinite(*number) ? end : NULL;
}
