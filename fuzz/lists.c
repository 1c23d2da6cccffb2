/* Fuzzes the command's parsers of manifests and cue sheets. The first byte chooses the parser, and
 * the rest is the file. For Kaldi, a form feed divides wav.scp from its segments. */
#include "lists/cue_sheet.h"
#include "lists/json_lines.h"
#include "lists/kaldi.h"
#include "lists/table.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const log_context silent = {.program = "fuzz"};

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static FILE *open_bytes(const void *bytes, size_t size)
{
    FILE *in = size > 0 ? fmemopen((void *)bytes, size, "r") : fopen("/dev/null", "re");
    require(in != NULL);
    return in;
}

static int check_reread_row(void *user, const manifest_row *row)
{
    require(strcmp(row->error, "it is not one whole JSON object") != 0);
    ++*(size_t *)user;
    return 0;
}

/* The columns that a row carries into a report must be one line of valid JSON. */
static void check_columns(const manifest_row *row)
{
    text_buffer object = {0};
    require(format_text(&object, "{\"line\": 1%s}", row->columns) && is_utf8(object.text));
    FILE *in = open_bytes(object.text, object.size);
    size_t rows = 0;
    line_reader lines = begin_lines(&silent, "report", in);
    row_sink sink = {.visit = check_reread_row, .user = &rows, .logger = &silent};
    require(read_json_lines(&lines, &sink) == 0 && rows == 1);
    free_lines(&lines);
    fclose(in);
    free(sink.columns.text);
    free(object.text);
}

static int check_row(void *user, const manifest_row *row)
{
    (void)user;
    const segment *times = &row->times;
    require(row->line > 0 && is_utf8(row->path) && is_utf8(row->id));
    if (!*row->error) {
        require(*row->path && times->duration != 0 && (times->end < 0 || times->duration < 0));
        require(times->start <= 1e9 && times->end <= 1e9 && times->duration <= 1e9);
        require(times->end < 0 || times->end > times->start);
    }
    check_columns(row);
    return 0;
}

static void fuzz_cue_sheet(FILE *in)
{
    cue_sheet sheet = {0};
    bool is_read = read_cue_sheet(&sheet, begin_lines(&silent, "sheet", in)) == 0;
    for (size_t i = 0; is_read && i < sheet.count; i++) {
        const cue_track *track = &sheet.tracks[i];
        require(track->sector >= 0 && track->file <= sheet.files.count);
        require(i == 0 || track[-1].file < track->file || track[-1].sector < track->sector);
    }
    free_cue_sheet(&sheet);
}

static void fuzz_manifest(int kind, const uint8_t *bytes, size_t size)
{
    const uint8_t *divider = kind == 'k' ? memchr(bytes, '\f', size) : NULL;
    size_t first_size = divider ? (size_t)(divider - bytes) : size;
    FILE *in = open_bytes(bytes, first_size);
    line_reader lines = begin_lines(&silent, "manifest", in);
    row_sink sink = {.visit = check_row, .logger = &silent};
    if (divider) {
        FILE *rest = open_bytes(divider + 1, size - first_size - 1);
        line_reader segments = begin_lines(&silent, "segments", rest);
        (void)read_kaldi(&lines, &segments, NULL, &sink);
        free_lines(&segments);
        fclose(rest);
    } else if (kind == 'k') {
        (void)read_kaldi(&lines, NULL, NULL, &sink);
    } else {
        (void)(kind == 'j' ? read_json_lines : read_table)(&lines, &sink);
    }
    free(sink.columns.text);
    free_lines(&lines);
    fclose(in);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size > 0 && *bytes == 'c') {
        FILE *in = open_bytes(bytes + 1, size - 1);
        fuzz_cue_sheet(in);
        fclose(in);
    } else if (size > 0) {
        fuzz_manifest(*bytes, bytes + 1, size - 1);
    }
    return 0;
}
