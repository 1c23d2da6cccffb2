/* The output of an analysis: text on the report stream, or a file that is replaced atomically. */
#ifndef ONDA_EFFECT_SUPPORT_REPORT_H
#define ONDA_EFFECT_SUPPORT_REPORT_H

#include "base/replacement.h"
#include "effect/core/toolkit.h"

/* The first failure is recorded and stops further writes, so callers check only once, at the
 * end. */
typedef struct onda_report {
    onda_stream *stream;
    onda_replacement *file; /* NULL if the stream is the caller's. */
    onda_error failure;
} onda_report;

/* Writes to the effect's report stream. */
onda_status onda_report_open(onda_report *report, const onda_effect *effect, onda_error *error);

/* Writes to a file or, for "-", to the effect's standard output. Whatever happens,
 * end with onda_report_close, which leaves the file as it was unless the report was finished. */
onda_status onda_report_open_file(onda_report *report, const onda_effect *effect, const char *path,
                                  onda_error *error);
void onda_report_close(onda_report *report);

void onda_report_write(onda_report *report, const void *bytes, size_t count);
/* Appends formatted text of at most one line. */
void onda_report_add(onda_report *report, const char *format, ...) ONDA_PRINTF(2);
/* Adds a member of a JSON object after `before`. A value that is not finite becomes null. */
void onda_report_member(onda_report *report, const char *before, const char *key, double value);

onda_status onda_report_finish(onda_report *report, onda_error *error);

#endif
