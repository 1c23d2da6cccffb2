#include "lists/table.h"

#include "common/paths.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_TITLE_LINES = 50,
    MAX_LINES_IN_ROW = 200
};

typedef struct cell_list {
    char **items;
    size_t count;
    size_t capacity;
    text_buffer storage;
    bool has_open_quote;
    bool has_quotes;
} cell_list;

typedef struct table {
    line_reader *lines;
    row_sink *sink;
    char separator;
    /* Common Voice does not quote its cells, so quotes around a sentence are part of it,
     * unless they enclose what only a quoted cell can hold. */
    bool is_common_voice;
    cell_list header;
    column *columns;
    size_t path_column;
    size_t needed_cells; /* The cells up to the last one that has a role. */
    cell_list cells;
    text_buffer row; /* The row's lines. */
} table;

/* Returns the quote that closes the cell which the quote at `at` opens, or NULL. */
static const char *closing_quote(const char *at)
{
    for (at = strchr(at + 1, '"'); at && at[1] == '"';) {
        at = strchr(at + 2, '"');
    }
    return at;
}

/* Copies the cell at `at` to the list's storage, and returns its end. A quote that does not enclose
 * the whole cell is text. */
static const char *copy_cell(cell_list *cells, const char *at, char separator, bool keeps_quotes)
{
    char *start = cells->storage.text + cells->storage.size;
    char *to = start;
    at += strspn(at, " ");
    const char *close = *at == '"' ? closing_quote(at) : NULL;
    const char *end = close ? close + 1 + strspn(close + 1, " ") : NULL;
    cells->has_open_quote |= *at == '"' && !close;
    bool needs_quotes = close && at + 1 + strcspn(at + 1, "\"\t\n") < close;
    bool is_quoted = end && (!*end || *end == separator) && (needs_quotes || !keeps_quotes);
    if (is_quoted) {
        for (at++; at < close; at += *at == '"' ? 2 : 1) {
            *to++ = *at;
        }
    } else {
        end = at + strcspn(at, (const char[]){separator, '\0'});
        memcpy(to, at, (size_t)(end - at));
        to += end - at;
    }
    *to = '\0';
    cells->has_quotes |= is_quoted;
    cells->storage.size += (size_t)(to - start) + 1;
    cells->items[cells->count++] = is_quoted ? start : trim_blanks(start);
    return end;
}

static int split_cells(const table *self, cell_list *cells, const char *text, char separator)
{
    cells->count = cells->storage.size = 0;
    cells->has_open_quote = cells->has_quotes = false;
    bool has_memory = reserve_text(&cells->storage, strlen(text) + 1);
    for (const char *at = text; has_memory; at++) {
        char **items =
            grow_array((void *)cells->items, cells->count, &cells->capacity, sizeof *items);
        has_memory = items != NULL;
        if (items) {
            cells->items = items;
            at = copy_cell(cells, at, separator,
                           self->is_common_voice && cells->count != self->path_column);
            if (!*at) {
                return 0;
            }
        }
    }
    return out_of_memory(self->lines->logger);
}

static size_t count_filled(const cell_list *cells, size_t from)
{
    size_t count = 0;
    for (size_t i = from; i < cells->count; i++) {
        count += *cells->items[i] != '\0';
    }
    return count;
}

/* Finds the separator with which a line names a path column, or sets *found to 0. A comment sign
 * before the first name, as numpy writes it, is skipped. */
static int find_separator(table *self, const char **line, char *found)
{
    *found = 0;
    *line += **line == '#';
    for (const char *separator = "\t,;|"; *separator && !*found; separator++) {
        TRY(split_cells(self, &self->cells, *line, *separator));
        for (size_t i = 0; i < self->cells.count; i++) {
            if (kind_of_column(trim_blanks(self->cells.items[i])).role == ROLE_PATH) {
                *found = *separator;
            }
        }
    }
    return 0;
}

/* Takes the first line that names a path column. If that is its only name, it may be a title such
 * as "Audio", so a header on the next line takes its place. */
static int find_header(table *self)
{
    line_reader *lines = self->lines;
    for (size_t tried = 0; tried < MAX_TITLE_LINES && read_filled_line(lines); tried++) {
        const char *line = lines->text;
        char separator = 0;
        TRY(find_separator(self, &line, &separator));
        if (separator) {
            self->separator = separator;
            TRY(split_cells(self, &self->header, line, separator));
        }
        if (separator && count_filled(&self->header, 0) > 1) {
            return 0;
        }
        if (!separator && self->separator && line[strspn(line, "\t,;| ")]) {
            lines->is_held = true;
            return 0;
        }
    }
    TRY(lines->status);
    return self->separator ? 0
                           : fail(lines->logger,
                                  "'%.400s' has no header with a column named path, "
                                  "audio_filepath, file or audio",
                                  lines->name);
}

static int name_columns(table *self)
{
    const cell_list *header = &self->header;
    self->columns = calloc(header->count + 1, sizeof *self->columns);
    if (!self->columns) {
        return out_of_memory(self->lines->logger);
    }
    size_t path_rank = SIZE_MAX;
    for (size_t i = 0; i < header->count; i++) {
        const char *name = trim_blanks(header->items[i]);
        column_kind kind = kind_of_column(name);
        self->columns[i] = (column){.name = name, .kind = kind};
        if (kind.role == ROLE_PATH && kind.rank < path_rank) {
            path_rank = kind.rank;
            self->path_column = i;
        }
        self->needed_cells = kind.role < ROLE_REPORTED ? i + 1 : self->needed_cells;
        self->is_common_voice |=
            self->separator == '\t' && !header->has_quotes && strcasecmp(name, "client_id") == 0;
    }
    self->sink->has_decimal_commas = self->separator == ';';
    return 0;
}

static bool names_audio(const table *self)
{
    return self->path_column < self->cells.count &&
           has_audio_extension(self->cells.items[self->path_column]);
}

/* Joins lines to the row while a quote is open. A line that is a row by itself is never joined, so
 * that a stray quote cannot swallow it. Sets *joined to the number of lines with text. */
static int join_lines(table *self, size_t *joined)
{
    line_reader *lines = self->lines;
    bool is_row_alone = names_audio(self);
    for (size_t count = 0; self->cells.has_open_quote && count < MAX_LINES_IN_ROW &&
                           !lines->is_held && read_line(lines);
         count++) {
        size_t quotes = 0;
        for (const char *at = lines->text; *at; at++) {
            quotes += *at == '"';
        }
        TRY(split_cells(self, &self->cells, lines->text, self->separator));
        lines->is_held = lines->fault || (names_audio(self) && (is_row_alone || quotes % 2 == 0));
        if (!lines->is_held) {
            *joined += count_filled(&self->cells, 0) > 0;
            append_text(&self->row, "\n");
            append_text(&self->row, lines->text);
        }
        TRY(self->row.has_failed ? out_of_memory(lines->logger) : 0);
        TRY(split_cells(self, &self->cells, self->row.text, self->separator));
    }
    if (self->cells.has_open_quote) {
        self->row.text[strcspn(self->row.text, "\n")] = '\0';
        TRY(split_cells(self, &self->cells, self->row.text, self->separator));
    }
    return lines->status;
}

/* Blank rows and comments are skipped, and so is the header again, as when files are joined. */
static bool is_skipped(const table *self)
{
    const cell_list *cells = &self->cells;
    bool is_header =
        self->path_column < cells->count &&
        strcmp(cells->items[self->path_column], self->columns[self->path_column].name) == 0;
    bool is_comment = *self->row.text == '#' && count_filled(cells, 1) == 0 && !names_audio(self);
    return is_header || is_comment || count_filled(cells, 0) == 0;
}

static int read_row(table *self)
{
    line_reader *lines = self->lines;
    const cell_list *cells = &self->cells;
    size_t line = lines->number;
    if (lines->fault) {
        return emit_row(self->sink, lines->name, line, NULL, 0, lines->fault);
    }
    clear_text(&self->row);
    append_text(&self->row, lines->text);
    TRY(self->row.has_failed ? out_of_memory(lines->logger) : 0);
    TRY(split_cells(self, &self->cells, self->row.text, self->separator));
    if (is_skipped(self)) {
        return 0;
    }
    size_t joined = 0;
    TRY(cells->has_open_quote && (!self->is_common_voice || names_audio(self))
            ? join_lines(self, &joined)
            : 0);
    char error[128] = "";
    if (cells->has_open_quote && joined > 0) {
        snprintf(error, sizeof error, "a quote is not closed, so the next %zu lines are lost too",
                 joined);
    } else if (cells->has_open_quote && self->separator != '\t') {
        snprintf(error, sizeof error, "a quote is not closed");
    } else if (count_filled(cells, self->header.count) > 0 || cells->count < self->needed_cells) {
        snprintf(error, sizeof error, "it has %zu cells, but the header has %zu", cells->count,
                 self->header.count);
    }
    char empty[] = "";
    for (size_t i = 0; i < self->header.count; i++) {
        self->columns[i].text = i < cells->count ? cells->items[i] : empty;
    }
    return emit_row(self->sink, lines->name, line, self->columns, self->header.count,
                    *error ? error : NULL);
}

int read_table(line_reader *lines, row_sink *sink)
{
    table self = {.lines = lines, .sink = sink};
    int status = find_header(&self);
    status = status != 0 ? status : name_columns(&self);
    while (status == 0 && read_filled_line(lines)) {
        status = read_row(&self);
    }
    free((void *)self.header.items);
    free(self.header.storage.text);
    free((void *)self.cells.items);
    free(self.cells.storage.text);
    free(self.columns);
    free(self.row.text);
    return status != 0 ? status : lines->status;
}
