#include "os/c_locale.h"

#include <locale.h>
#include <stdlib.h>

#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

/* Switches only this thread's locale. The C library has the "C" locale built in, so nothing is
 * allocated. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t previous)
{
    locale_t ours = uselocale(previous);
    if (ours != previous) {
        freelocale(ours);
    }
}

int onda_os_vsnprintf(char *buffer, size_t capacity, const char *format, va_list arguments)
{
    locale_t previous = enter_c_locale();
    int length = vsnprintf(buffer, capacity, format, arguments);
    leave_c_locale(previous);
    return length;
}

double onda_os_strtod(const char *text, const char **end)
{
    char *rest = NULL;
    locale_t previous = enter_c_locale();
    double value = strtod(text, &rest);
    leave_c_locale(previous);
    *end = rest;
    return value;
}

void onda_os_describe_error(int number, char *buffer, size_t capacity)
{
    locale_t previous = enter_c_locale();
    snprintf(buffer, capacity, "%s", strerror(number));
    leave_c_locale(previous);
}
