#include "base/text.h"

#include "os/c_locale.h"

#include <math.h>
#include <string.h>

onda_text onda_text_in(char *buffer, size_t capacity)
{
    if (capacity) {
        buffer[0] = '\0';
    }
    return (onda_text){buffer, capacity, 0};
}

void onda_text_add_list(onda_text *text, const char *format, va_list arguments)
{
    size_t room = text->length < text->capacity ? text->capacity - text->length : 0;
    int added =
        onda_os_vsnprintf(room ? text->buffer + text->length : NULL, room, format, arguments);
    text->length += added > 0 ? (size_t)added : 0;
}

void onda_text_add(onda_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(text, format, arguments);
    va_end(arguments);
}

void onda_text_add_cause(onda_text *text, int system_error)
{
    char cause[128];
    onda_os_describe_error(system_error, cause, sizeof cause);
    onda_text_add(text, ": %s", cause);
}

const char *onda_scan_number(const char *text, double *value)
{
    if (text[0] >= '0' && text[0] <= '9' && !text[1]) {
        /* A fast path for one digit, such as a channel count. */
        *value = text[0] - '0';
        return text + 1;
    }
    const char *end = NULL;
    *value = onda_os_strtod(text, &end);
    bool decimal = strspn(text, " +-.0123456789eE") >= (size_t)(end - text);
    return end > text && decimal && isfinite(*value) ? end : NULL;
}

const char *onda_scan_note(const char *text, int *semitones)
{
    static const int from_a[] = {0, 2, -9, -7, -5, -4, -2}; /* An octave begins at C. */
    if (*text < 'A' || *text > 'G') {
        return NULL;
    }
    *semitones = from_a[*text++ - 'A'];
    if (*text == '#' || *text == 'b') {
        *semitones += *text++ == '#' ? 1 : -1;
    }
    if (*text >= '0' && *text <= '9') {
        *semitones += 12 * (*text++ - '4');
    }
    return text;
}

const char *onda_scan_frequency(const char *text, double *hertz)
{
    int note = 0;
    const char *rest = onda_scan_note(text, &note);
    double semitones = note;
    if (rest || (*text == '%' && (rest = onda_scan_number(text + 1, &semitones)))) {
        *hertz = 440 * exp2(semitones / 12);
        return isfinite(*hertz) ? rest : NULL;
    }
    rest = onda_scan_number(text, hertz);
    if (rest && *rest == 'k') {
        *hertz *= 1000;
        rest++;
    }
    return rest;
}

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool onda_starts_with(const char *text, const char *start)
{
    for (; *start; start++, text++) {
        if (lower(*text) != lower(*start)) {
            return false;
        }
    }
    return true;
}

bool onda_same_word(const char *a, const char *b)
{
    return strlen(a) == strlen(b) && onda_starts_with(a, b);
}
