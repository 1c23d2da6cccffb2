#include "effect/support/report.h"

#include "base/stream.h"

#include <string.h>

onda_status onda_report_open(onda_report *report, const onda_effect *effect, onda_error *error)
{
    *report = (onda_report){.stream = effect->options.report};
    return report->stream ? ONDA_OK
                          : onda_fail_argument(error, effect, "it has no stream to report to");
}

onda_status onda_report_open_file(onda_report *report, const onda_effect *effect, const char *path,
                                  onda_error *error)
{
    *report = (onda_report){0};
    if (strcmp(path, "-") == 0) {
        report->stream = effect->options.standard_output;
        return report->stream
                   ? ONDA_OK
                   : onda_fail_argument(error, effect,
                                        "standard output is in use or closed: name a file");
    }
    ONDA_TRY(onda_replacement_open(&report->file, path, error));
    return onda_stream_open_descriptor(&report->stream, path, report->file->descriptor, error);
}

void onda_report_close(onda_report *report)
{
    if (report->file) {
        onda_stream_close(report->stream);
        onda_replacement_discard(report->file);
    }
    *report = (onda_report){0};
}

void onda_report_write(onda_report *report, const void *bytes, size_t count)
{
    if (report->failure.status == ONDA_OK) {
        (void)onda_stream_write(report->stream, bytes, count, &report->failure);
    }
}

void onda_report_add(onda_report *report, const char *format, ...)
{
    char line[512]; /* This holds the largest double, printed in full. */
    onda_text text = onda_text_in(line, sizeof line);
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(&text, format, arguments);
    va_end(arguments);
    onda_report_write(report, line, onda_min(text.length, sizeof line - 1));
}

void onda_report_member(onda_report *report, const char *before, const char *key, double value)
{
    if (isfinite(value)) {
        onda_report_add(report, "%s\"%s\": %.12g", before, key, value);
    } else {
        onda_report_add(report, "%s\"%s\": null", before, key);
    }
}

onda_status onda_report_finish(onda_report *report, onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &report->failure));
    ONDA_TRY(onda_stream_flush(report->stream, error));
    return report->file ? onda_replacement_commit(report->file, error) : ONDA_OK;
}
