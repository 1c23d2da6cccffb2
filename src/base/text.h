/* Writing and reading text in the "C" locale, whatever locale the program has set. */
#ifndef ONDA_BASE_TEXT_H
#define ONDA_BASE_TEXT_H

#include "os/libc.h"

#include <onda/base.h>

#include <stdarg.h>

/* Text built in a fixed buffer. What does not fit is cut off, but counted in `length`. */
typedef struct onda_text {
    char *buffer;
    size_t capacity;
    size_t length;
} onda_text;

onda_text onda_text_in(char *buffer, size_t capacity);
void onda_text_add(onda_text *text, const char *format, ...) ONDA_PRINTF(2);
void onda_text_add_list(onda_text *text, const char *format, va_list arguments) ONDA_VPRINTF(2);
/* Appends a colon and the description of an errno value. */
void onda_text_add_cause(onda_text *text, int system_error);

/* Parses a finite decimal number, and returns the text after it. Returns NULL if there is none. */
const char *onda_scan_number(const char *text, double *value);

/* Parses a note such as A4, C#3 or Eb2 into semitones from A4. Returns the text after it, or
 * NULL. */
const char *onda_scan_note(const char *text, int *semitones);

/* Parses a frequency: a number with an optional "k" for thousands, a note, or "%" followed by
 * semitones from 440 Hz. Returns the text after it, or NULL. */
const char *onda_scan_frequency(const char *text, double *hertz);

/* These two ignore the case of ASCII letters. */
bool onda_starts_with(const char *text, const char *start);
bool onda_same_word(const char *a, const char *b);

#endif
