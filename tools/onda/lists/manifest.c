#include "lists/manifest.h"

#include "common/paths.h"
#include "lists/json_lines.h"
#include "lists/kaldi.h"
#include "lists/table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int read_kaldi_folder(line_reader *recordings, const char *temp_directory, row_sink *sink)
{
    const char *name = recordings->name;
    char *path = NULL;
    if (asprintf(&path, "%.*ssegments", (int)(base_name(name) - name), name) < 0) {
        return out_of_memory(sink->logger);
    }
    int status = 0;
    FILE *in = onda_os_open_stdio(path, ONDA_OS_READ);
    if (in) {
        line_reader segments = begin_lines(sink->logger, path, in);
        status = read_kaldi(recordings, &segments, temp_directory, sink);
        free_lines(&segments);
        fclose(in);
    } else {
        status = errno == ENOENT
                     ? read_kaldi(recordings, NULL, temp_directory, sink)
                     : fail(sink->logger, "cannot read '%.400s': %s", path, strerror(errno));
    }
    free(path);
    return status;
}

static int read_rows(line_reader *lines, const char *temp_directory, row_sink *sink)
{
    const char *extension = onda_os_extension(lines->name) ? onda_os_extension(lines->name) : "";
    if (is_listed(extension, "scp")) {
        return read_kaldi_folder(lines, temp_directory, sink);
    }
    if (!read_filled_line(lines)) {
        return lines->status;
    }
    lines->is_held = true;
    bool is_json =
        is_listed(extension, "json jsonl ndjson") || lines->text[strspn(lines->text, " \t")] == '{';
    return is_json ? read_json_lines(lines, sink) : read_table(lines, sink);
}

int read_manifest(const char *path, const char *temp_directory, row_sink *sink)
{
    FILE *in = strcmp(path, "-") == 0 ? stdin : onda_os_open_stdio(path, ONDA_OS_READ);
    if (!in) {
        return fail(sink->logger, "cannot read '%.400s': %s", path, strerror(errno));
    }
    line_reader lines = begin_lines(sink->logger, path, in);
    int status = read_rows(&lines, temp_directory, sink);
    if (status == 0 && sink->row_count == 0) {
        log_message(sink->logger, LEVEL_WARN, "'%.400s' gives no rows", path);
    }
    free_lines(&lines);
    if (in != stdin) {
        fclose(in);
    }
    return status;
}
