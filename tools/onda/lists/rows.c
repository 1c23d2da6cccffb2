#include "lists/rows.h"

#include "common/json.h"

#include <string.h>

#define DIGITS "0123456789"

column_kind kind_of_column(const char *name)
{
    static const struct {
        column_role role;
        const char *names; /* Without their underscores. */
    } kinds[] = {{ROLE_PATH, "audiofilepath"},
                 {ROLE_PATH, "path"},
                 {ROLE_PATH, "file"},
                 {ROLE_PATH, "audio"},
                 {ROLE_PATH, "audiopath filepath filename"},
                 {ROLE_ID, "id"},
                 {ROLE_START, "start"},
                 {ROLE_START, "offset"},
                 {ROLE_END, "end"},
                 {ROLE_DURATION, "duration"}};
    static const char reported[] = "input output outputs line status rate channels frames seconds "
                                   "clipped peak_db rms_db lufs warning error";
    char bare[24] = "";
    for (size_t size = 0, i = 0; name[i] && size + 1 < sizeof bare; i++) {
        if (name[i] != '_' && name[i] != ' ' && name[i] != '-') {
            bare[size++] = name[i];
        }
    }
    for (size_t i = 0; *name != '_' && i < COUNT(kinds); i++) {
        if (is_listed(bare, kinds[i].names)) {
            return (column_kind){kinds[i].role, i};
        }
    }
    bool is_reported = *name >= 'a' && is_listed(name, reported);
    return (column_kind){is_reported ? ROLE_REPORTED : ROLE_OTHER, 0};
}

/* Parses seconds, m:s or h:m:s, with a decimal point or comma. Returns false if it is malformed. */
static bool parse_time(const char *text, double *seconds)
{
    const double max_seconds = 1e9;
    char copy[64];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy) {
        return false;
    }
    char *comma = strchr(copy, ',');
    if (comma) {
        *comma = '.';
    }
    *seconds = 0;
    const char *at = copy;
    for (int field = 0; field < 3; field++) {
        double number = 0;
        const char *end = scan_number(at, &number);
        if (!end || number < 0 || (field > 0 && number >= 60) || (*at == '-' && *end)) {
            return false;
        }
        *seconds = 60 * *seconds + number;
        if (*end != ':' || at + strspn(at, DIGITS) != end) {
            return !*end && *seconds <= max_seconds;
        }
        at = end + 1;
    }
    return false;
}

static bool may_have_thousands(const char *text)
{
    size_t lead = strspn(text, DIGITS);
    return lead >= 1 && lead <= 3 && *text != '0' && text[lead] == ',' &&
           strspn(text + lead + 1, DIGITS) == 3 && !text[lead + 4];
}

typedef struct row_error {
    char text[256];
} row_error;

/* Returns a column's text without blanks around it, which is empty if the column is missing. */
static const char *text_of(const column *found, row_error *error)
{
    if (found && !found->text) {
        snprintf(error->text, sizeof error->text, "its %.40s must be text or a number",
                 found->name);
    }
    return found && found->text ? trim_blanks(found->text) : "";
}

/* Returns a column's time, or -1 if it has none. As in Kaldi, an end of -1 is the recording's. */
static double time_of(const row_sink *sink, const column *found, row_error *error)
{
    const char *text = text_of(found, error);
    double seconds = -1;
    if (!found || !*text || (found->kind.role != ROLE_START && is_listed(text, "-1 -1.0 -1.00"))) {
        return -1;
    }
    if (!sink->has_decimal_commas && may_have_thousands(text)) {
        snprintf(error->text, sizeof error->text,
                 "its %.40s '%.40s' may have a decimal comma or a thousands separator: write it "
                 "with a decimal point",
                 found->name, text);
    } else if (!parse_time(text, &seconds)) {
        snprintf(error->text, sizeof error->text,
                 "its %.40s '%.40s' is not a time such as 90.5 or 1:30.5", found->name, text);
    }
    return seconds;
}

static void read_roles(const row_sink *sink, const column *const *roles, manifest_row *row,
                       row_error *error)
{
    segment *times = &row->times;
    row->path = text_of(roles[ROLE_PATH], error);
    row->id = text_of(roles[ROLE_ID], error);
    row->path_key = roles[ROLE_PATH] ? roles[ROLE_PATH]->name : "";
    row->duration_key = roles[ROLE_DURATION] ? roles[ROLE_DURATION]->name : "";
    times->start = time_of(sink, roles[ROLE_START], error);
    times->end = time_of(sink, roles[ROLE_END], error);
    times->duration = times->end < 0 ? time_of(sink, roles[ROLE_DURATION], error) : -1;
    if (*error->text) {
        return;
    }
    if (!*row->path) {
        snprintf(error->text, sizeof error->text, "it has no path");
    } else if (times->duration == 0 || times->end == 0 ||
               (times->end > 0 && times->end <= times->start)) {
        snprintf(error->text, sizeof error->text, "it does not end after it starts");
    }
}

/* A row that is itself a line of a report loses that report's members, which are written anew. In
 * any other row, a column with such a name gets the prefix "source_". */
static void carry_columns(text_buffer *out, const column *columns, size_t count,
                          const column *const *roles)
{
    size_t marks = 0;
    for (size_t i = 0; i < count; i++) {
        marks += columns[i].kind.role == ROLE_REPORTED &&
                 is_listed(columns[i].name, "input output status");
    }
    clear_text(out);
    for (const column *each = columns; each < columns + count; each++) {
        column_role role = each->kind.role;
        bool is_used = role < ROLE_REPORTED && role != ROLE_ID && roles[role] == each;
        if (is_used || (role == ROLE_REPORTED && marks >= 3) ||
            (!*each->name && each->text && !*each->text)) {
            continue;
        }
        /* A second start would be taken for the output's, if the report were read. */
        bool is_renamed = role == ROLE_REPORTED || (role == ROLE_START && roles[role] != each);
        char renamed[64];
        if (is_renamed) {
            snprintf(renamed, sizeof renamed, "source_%s", each->name);
        }
        append_json_string(out, ", ", is_renamed ? renamed : each->name);
        if (each->json) {
            append_text(out, ": ");
            append_text(out, each->json);
        } else {
            append_json_string(out, ": ", each->text ? each->text : "");
        }
    }
}

int emit_row(row_sink *sink, const char *file, size_t line, const column *columns, size_t count,
             const char *error)
{
    const column *roles[ROLE_REPORTED] = {0};
    for (size_t i = 0; i < count; i++) {
        column_kind kind = columns[i].kind;
        if (kind.role < ROLE_REPORTED &&
            (!roles[kind.role] || kind.rank < roles[kind.role]->kind.rank)) {
            roles[kind.role] = &columns[i];
        }
    }
    manifest_row row = {.file = file, .line = line};
    row_error found = {""};
    read_roles(sink, roles, &row, &found);
    clear_text(&sink->columns);
    if (count > 0) {
        carry_columns(&sink->columns, columns, count, roles);
    }
    sink->row_count++;
    row.error = error ? error : found.text;
    row.columns = sink->columns.text;
    return sink->columns.has_failed ? out_of_memory(sink->logger) : sink->visit(sink->user, &row);
}
