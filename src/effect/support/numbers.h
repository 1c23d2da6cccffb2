/* Text files that effects read: coefficients, knots, noise profiles. */
#ifndef ONDA_EFFECT_SUPPORT_NUMBERS_H
#define ONDA_EFFECT_SUPPORT_NUMBERS_H

#include "effect/core/toolkit.h"

/* As onda_stream_read_text, from a file or, for "-" or NULL, the effect's standard input. */
onda_status onda_read_text(const onda_effect *effect, const char *path, char **text,
                           onda_error *error);

typedef struct onda_numbers {
    /* The owner frees them, even after a failure. Reading again frees the old ones. */
    double *values;
    size_t count;
} onda_numbers;

/* Reads such a file of numbers between white space. A comment runs from # to the end of a line. */
onda_status onda_read_numbers(const onda_effect *effect, const char *path, onda_numbers *numbers,
                              onda_error *error);

/* Parses the effect's words as numbers, unless there are fewer than two, which name a file. With
 * `has_frequencies`, the first and every other one may be written as a frequency, such as 1k.
 * `what` names one of them in an error. */
onda_status onda_parse_numbers(const onda_effect *effect, bool has_frequencies, const char *what,
                               onda_numbers *numbers, onda_error *error);

#endif
