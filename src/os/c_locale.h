/* Text in the "C" locale, whatever locale the program has set. */
#ifndef ONDA_OS_C_LOCALE_H
#define ONDA_OS_C_LOCALE_H

#include "os/libc.h"

#include <stdarg.h>

/* These are vsnprintf and strtod, with a full stop as the decimal point. */
int onda_os_vsnprintf(char *buffer, size_t capacity, const char *format, va_list arguments)
    ONDA_VPRINTF(3);
double onda_os_strtod(const char *text, const char **end);

/* Copies the English description of an errno value. */
void onda_os_describe_error(int number, char *buffer, size_t capacity);

#endif
