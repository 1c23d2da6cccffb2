#include "os/libc.h"

#include <errno.h>
#include <stdlib.h>

#undef strerror

void *onda_os_memmem(const void *bytes, size_t size, const void *wanted, size_t wanted_size)
{
    for (size_t at = 0; wanted_size <= size - at; at++) {
        const char *start = (const char *)bytes + at;
        if (wanted_size == 0 ||
            (*start == *(const char *)wanted && memcmp(start, wanted, wanted_size) == 0)) {
            return (void *)start;
        }
    }
    return NULL;
}

char *onda_os_strsep(char **rest, const char *separators)
{
    char *start = *rest;
    char *end = start ? strpbrk(start, separators) : NULL;
    if (end) {
        *end++ = '\0';
    }
    *rest = end;
    return start;
}

char *onda_os_strndup(const char *text, size_t max_length)
{
    size_t length = strnlen(text, max_length);
    char *copy = calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

ssize_t onda_os_getline(char **line, size_t *capacity, FILE *in)
{
    size_t length = 0;
    for (int byte = 0; byte != '\n' && (byte = getc(in)) != EOF;) {
        if (length + 2 > *capacity) {
            char *grown = realloc(*line, 2 * length + 128);
            if (!grown) {
                return -1;
            }
            *line = grown;
            *capacity = 2 * length + 128;
        }
        (*line)[length++] = (char)byte;
        (*line)[length] = '\0';
    }
    return length > 0 ? (ssize_t)length : -1;
}

/* Microsoft's texts for these are missing, or do not fit what win32.c uses them for. */
const char *onda_os_strerror(int number)
{
    switch (number) {
    case EBUSY:
        return "Another program is using the file";
    case EILSEQ:
        return "The name has a character that Windows does not allow";
    case ELOOP:
        return "Too many levels of symbolic links";
    case ENOMEM:
        return "Cannot allocate memory";
    default:
        return strerror(number);
    }
}
