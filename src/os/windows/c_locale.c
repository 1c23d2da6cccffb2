/* Windows's C library cannot switch one thread's locale. Where the program has set a decimal point
 * other than the full stop, these exchange the two around each number. */
#include "os/c_locale.h"

#include <locale.h>
#include <stdlib.h>

#define MAX_NUMBER_BYTES 1024

static char decimal_point(void)
{
    return *localeconv()->decimal_point;
}

static void exchange(char *text, char from, char to)
{
    while ((text = strchr(text, from))) {
        *text++ = to;
    }
}

/* Formats each conversion alone. On 64-bit Windows, every argument takes eight bytes. */
static int format_in_pieces(char *buffer, size_t capacity, const char *format, va_list arguments)
{
    size_t length = 0;
    while (*format) {
        char piece[64];
        size_t size =
            *format == '%' ? 2 + strspn(format + 1, "-+ #0123456789.*hljzt") : strcspn(format, "%");
        size = size < sizeof piece ? size : sizeof piece - 1;
        snprintf(piece, sizeof piece, "%.*s", (int)size, format);
        format += size;
        size_t room = length < capacity ? capacity - length : 0;
        va_list copy;
        va_copy(copy, arguments);
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
        int added = vsnprintf(room ? buffer + length : NULL, room, piece, copy);
        va_end(copy);
        if (added < 0) {
            return added;
        }
        if (*piece == '%' && room > 0 && strchr("aAeEfFgG", piece[size - 1])) {
            exchange(buffer + length, decimal_point(), '.');
        }
        for (size_t i = 1; *piece == '%' && i < size; i++) {
            if (piece[i] == '*' || (i == size - 1 && piece[i] != '%')) {
                (void)va_arg(arguments, int64_t);
            }
        }
        length += (size_t)added;
    }
    return (int)length;
}

int onda_os_vsnprintf(char *buffer, size_t capacity, const char *format, va_list arguments)
{
    return decimal_point() == '.' || !*format
               ? vsnprintf(buffer, capacity, format, arguments)
               : format_in_pieces(buffer, capacity, format, arguments);
}

double onda_os_strtod(const char *text, const char **end)
{
    char point = decimal_point();
    char copy[MAX_NUMBER_BYTES];
    const char *start = text;
    if (point != '.') {
        snprintf(copy, sizeof copy, "%.*s", (int)strcspn(text, (char[]){point, '\0'}), text);
        exchange(copy, '.', point);
        start = copy;
    }
    char *rest = NULL;
    double value = strtod(start, &rest);
    *end = text + (rest - start);
    return value;
}

void onda_os_describe_error(int number, char *buffer, size_t capacity)
{
    snprintf(buffer, capacity, "%s", strerror(number));
}
