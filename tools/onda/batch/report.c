#include "batch/report.h"

#include "batch/outputs.h"
#include "common/json.h"
#include "common/paths.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A manifest's relative paths count from its folder. So that the report can be one, it needs
 * absolute paths unless it is in the current folder. */
static int find_report_base(batch *shared, const char *path)
{
    char *folder = NULL;
    if (asprintf(&folder, "%.*s.", (int)(base_name(path) - path), path) < 0) {
        return out_of_memory(shared->args->logger);
    }
    onda_os_status info;
    if (!is_same_file(folder, ".") && onda_os_descriptor_status(fileno(shared->report), &info) &&
        info.kind == ONDA_OS_REGULAR) {
        shared->report_base = real_path(".");
    }
    free(folder);
    return 0;
}

int open_report(batch *shared)
{
    const arguments *args = shared->args;
    const char *path = args->batch.report;
    if (path ? strcmp(path, "-") == 0 : only_measures(args)) {
        shared->report = stdout;
        return 0;
    }
    if (path && !(shared->report = onda_os_open_stdio(path, ONDA_OS_WRITE | ONDA_OS_CREATE |
                                                                ONDA_OS_TRUNCATE))) {
        return fail(args->logger, "cannot write '%.400s': %s", path, strerror(errno));
    }
    return path ? find_report_base(shared, path) : 0;
}

int close_report(batch *shared)
{
    const char *path = shared->args->batch.report;
    free(shared->report_base);
    bool has_failed = shared->report && ferror(shared->report) != 0;
    if ((shared->report && shared->report != stdout && fclose(shared->report) != 0) || has_failed) {
        return fail(shared->args->logger, "the report '%.400s' could not be written whole",
                    path ? path : "-");
    }
    return 0;
}

static void write_path(FILE *out, const char *before, const char *path)
{
    if (path && *path) {
        write_json_string(out, before, path);
    } else {
        fprintf(out, "%snull", before);
    }
}

static void write_level(FILE *out, const char *key, double decibels)
{
    if (isfinite(decibels)) {
        fprintf(out, ", \"%s\": %.3f", key, decibels);
    } else {
        fprintf(out, ", \"%s\": null", key);
    }
}

static void write_figures(FILE *out, worker *self)
{
    const record *result = &self->result;
    bool is_known = result->rate > 0;
    for (size_t piece = 1; piece <= result->pieces; piece++) {
        write_path(out, piece == 1 ? ", \"outputs\": [" : ", ", output_path(self, piece));
    }
    fputs(result->pieces > 0 ? "]" : "", out);
    write_json_number(out, ", \"rate\": ", is_known ? result->rate : -1);
    write_json_number(out, ", \"channels\": ", is_known ? result->channels : -1);
    write_json_number(out, ", \"frames\": ", is_known ? (double)result->frames : -1);
    write_json_number(out,
                      ", \"seconds\": ", is_known ? (double)result->frames / result->rate : -1);
    write_json_number(out, ", \"clipped\": ", (double)result->clipped);
    if (self->context.measured) {
        write_level(out, "peak_db", self->levels.peak_db);
        write_level(out, "rms_db", self->levels.rms_db);
        write_level(out, "lufs", self->levels.lufs);
    }
}

static void write_key(FILE *out, const char *key)
{
    write_json_string(out, ", ", key);
    fputs(": ", out);
}

/* Writes the path and times under the manifest's names for them. They describe the output or, with
 * -n, the input. */
static void write_manifest_columns(FILE *out, worker *self)
{
    const manifest_row *row = &self->item.row;
    const char *base = self->shared->report_base;
    const char *path = self->context.measured ? row->path : output_path(self, first_piece(self));
    write_key(out, row->path_key);
    write_path(out, "",
               base && path && !onda_os_is_absolute(path)
                   ? format_text(&self->scratch, "%s%s%s", base, separator_after(base), path)
                   : path);
    if (self->context.measured && row->times.start >= 0) {
        write_json_number(out, ", \"offset\": ", row->times.start);
    }
    if (self->context.measured && row->times.end >= 0) {
        write_json_number(out, ", \"end\": ", row->times.end);
    }
    if (*row->duration_key) {
        double seconds = (double)self->result.frames / self->result.rate;
        bool is_given = self->context.measured && row->times.duration >= 0;
        write_key(out, row->duration_key);
        write_json_number(out, "", is_given ? row->times.duration : seconds);
    }
}

void write_report_line(worker *self, outcome result)
{
    static const char *const names[] = {"converted", "kept", "failed"};
    const manifest_row *row = &self->item.row;
    bool measures = self->context.measured != NULL;
    FILE *out = self->shared->report;
    write_path(out, "{\"input\": ", row->path);
    write_path(out, ", \"output\": ",
               measures || !*self->item.name ? NULL : output_path(self, first_piece(self)));
    write_json_string(out,
                      ", \"status\": ", measures && result != FAILED ? "measured" : names[result]);
    if (result != FAILED) {
        write_figures(out, self);
    }
    if (*self->file_messages.warning) {
        write_json_string(out, ", \"warning\": ", self->file_messages.warning);
    }
    if (result == FAILED) {
        const char *error = format_text(&self->scratch, "%s%s", self->file_messages.origin,
                                        self->file_messages.failure);
        write_json_string(out, ", \"error\": ", error ? error : self->file_messages.failure);
    }
    if (row->line > 0) {
        write_json_number(out, ", \"line\": ", (double)row->line);
        if (result != FAILED) {
            write_manifest_columns(out, self);
        }
        fputs(row->columns, out);
    }
    fputs("}\n", out);
    fflush(out);
}
