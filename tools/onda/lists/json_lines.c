/* Each scan_ function returns the text after what it has parsed, or NULL if that is malformed. */
#include "lists/json_lines.h"

#include "common/json.h"

#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define MAX_DEPTH 64

typedef struct parser {
    /* Each member's name, its value in JSON, and its value as text, with a NUL after each. */
    text_buffer members;
    size_t member_count;
    text_buffer string; /* The contents of the last string. */
    column *columns;
    size_t capacity;
    bool has_rows;
} parser;

static const char *skip_blanks(const char *at)
{
    return at ? at + strspn(at, " \t") : NULL;
}

static const char *scan_digits(const char *at)
{
    return at && strspn(at, DIGITS) > 0 ? at + strspn(at, DIGITS) : NULL;
}

static const char *scan_json_number(const char *at)
{
    at += *at == '-';
    at = *at == '0' ? at + 1 : scan_digits(at);
    at = at && *at == '.' ? scan_digits(at + 1) : at;
    if (at && (*at == 'e' || *at == 'E')) {
        at = scan_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    }
    return at;
}

static const char *scan_string(parser *self, const char *at)
{
    clear_text(&self->string);
    at = scan_json_string(at, &self->string);
    return self->string.has_failed ? NULL : at;
}

/* Copies a string, a number or a word. Python's words for what is not a number become null. */
static const char *scan_scalar(parser *self, const char *at)
{
    static const char *const words[] = {"true", "false", "null", "NaN", "Infinity", "-Infinity"};
    for (size_t i = 0; *at != '"' && i < COUNT(words); i++) {
        if (strncmp(at, words[i], strlen(words[i])) == 0) {
            append_text(&self->members, i < 2 ? words[i] : "null");
            return at + strlen(words[i]);
        }
    }
    const char *end = *at == '"' ? scan_string(self, at) : scan_json_number(at);
    if (end && *at == '"') {
        append_json_string(&self->members, "", self->string.text);
    } else if (end) {
        append_bytes(&self->members, at, (size_t)(end - at));
    }
    return end;
}

/* Scans a member's name and the colon after it. */
static const char *scan_name(parser *self, const char *at)
{
    at = skip_blanks(scan_string(self, at));
    return at && *at == ':' ? skip_blanks(at + 1) : NULL;
}

/* Scans the comma after a value, if the container does not end there. */
static const char *scan_comma(const char *at, char close)
{
    at = skip_blanks(at);
    return !at || *at == close ? at : (*at == ',' ? skip_blanks(at + 1) : NULL);
}

/* Copies any value. NOLINTNEXTLINE(misc-no-recursion): at most MAX_DEPTH deep. */
static const char *scan_value(parser *self, const char *at, int depth)
{
    if (*at != '{' && *at != '[') {
        return scan_scalar(self, at);
    }
    char close = *at == '{' ? '}' : ']';
    append_bytes(&self->members, at, 1);
    at = depth < MAX_DEPTH ? skip_blanks(at + 1) : NULL;
    for (const char *before = ""; at && *at != close; before = ", ") {
        append_text(&self->members, before);
        if (close == '}' && (at = scan_name(self, at))) {
            append_json_string(&self->members, "", self->string.text);
            append_text(&self->members, ": ");
        }
        at = at ? scan_comma(scan_value(self, at, depth + 1), close) : NULL;
    }
    append_bytes(&self->members, &close, 1);
    return at ? at + 1 : NULL;
}

static const char *scan_member(parser *self, const char *at)
{
    text_buffer *members = &self->members;
    const char *value = scan_name(self, at);
    if (!value) {
        return NULL;
    }
    append_bytes(members, self->string.text, self->string.size + 1);
    const char *end = scan_value(self, value, 0);
    append_bytes(members, "", 1);
    if (end && *value == '"') {
        append_text(members, self->string.text);
    } else if (end && !strchr("{[tfn", *value)) {
        append_bytes(members, value, (size_t)(end - value));
    }
    append_bytes(members, "", 1);
    self->member_count++;
    return end;
}

static bool parse_object(parser *self, const char *at)
{
    clear_text(&self->members);
    self->member_count = 0;
    for (at = *at == '{' ? skip_blanks(at + 1) : NULL; at && *at != '}';) {
        at = scan_comma(scan_member(self, at), '}');
    }
    return at && !at[1 + strspn(at + 1, " \t,")];
}

static int read_row(parser *self, const line_reader *lines, row_sink *sink)
{
    const char *text = trim_blanks(lines->text);
    /* Comments are skipped, and so are the brackets of an array with an object on each line. */
    if (is_listed(text, "[ ]") || *text == '#' || strncmp(text, "//", 2) == 0) {
        return 0;
    }
    if (!self->has_rows && is_listed(text, "{ [{")) {
        return fail(lines->logger,
                    "'%.400s' is JSON, but not JSON Lines: jq -c '.[]' puts each object of an "
                    "array on one line",
                    lines->name);
    }
    self->has_rows = true;
    bool is_valid = !lines->fault && parse_object(self, text);
    TRY(self->members.has_failed || self->string.has_failed ? out_of_memory(lines->logger) : 0);
    if (!is_valid) {
        return emit_row(sink, lines->name, lines->number, NULL, 0,
                        lines->fault ? lines->fault : "it is not one whole JSON object");
    }
    char *next = self->members.text;
    for (size_t i = 0; i < self->member_count; i++) {
        column *columns = grow_array(self->columns, i, &self->capacity, sizeof *columns);
        if (!columns) {
            return out_of_memory(lines->logger);
        }
        self->columns = columns;
        char *json = strchr(next, '\0') + 1;
        char *value = strchr(json, '\0') + 1;
        columns[i] = (column){next, kind_of_column(trim_blanks(next)),
                              strchr("{[tf", *json) ? NULL : value, json};
        next = strchr(value, '\0') + 1;
    }
    return emit_row(sink, lines->name, lines->number, self->columns, self->member_count, NULL);
}

int read_json_lines(line_reader *lines, row_sink *sink)
{
    parser self = {0};
    int status = 0;
    while (status == 0 && read_filled_line(lines)) {
        status = read_row(&self, lines, sink);
    }
    free(self.members.text);
    free(self.string.text);
    free(self.columns);
    return status != 0 ? status : lines->status;
}
