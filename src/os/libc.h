/* The few functions beyond ISO C that portable code may call. Every Unix has them, and
 * windows/libc.c supplies those that MinGW lacks. */
#ifndef ONDA_OS_LIBC_H
#define ONDA_OS_LIBC_H

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#ifdef _WIN32
#define ONDA_PRINTF_DIALECT gnu_printf /* Plain "printf" would mean Microsoft's dialect. */

void *onda_os_memmem(const void *bytes, size_t size, const void *wanted, size_t wanted_size);
char *onda_os_strsep(char **rest, const char *separators);
char *onda_os_strndup(const char *text, size_t max_length);
ssize_t onda_os_getline(char **line, size_t *capacity, FILE *in);
const char *onda_os_strerror(int number);

#define memmem onda_os_memmem
#define strsep onda_os_strsep
#define strndup onda_os_strndup
#define getline onda_os_getline
#define strerror onda_os_strerror
#define getc_unlocked getc
#else
#define ONDA_PRINTF_DIALECT printf
#endif

/* These mark the parameter at `at` as a printf format, for arguments or for a va_list. */
#define ONDA_PRINTF(at) __attribute__((format(ONDA_PRINTF_DIALECT, at, (at) + 1)))
#define ONDA_VPRINTF(at) __attribute__((format(ONDA_PRINTF_DIALECT, at, 0)))

#endif
