#include "lists/kaldi.h"

#include "common/hash.h"
#include "common/spool.h"

#include <stdlib.h>
#include <string.h>

typedef struct recording {
    uint64_t id_hash;
    uint64_t place; /* Where the spool has its line number, id and path. */
} recording;

typedef struct recording_index {
    const line_reader *lines;
    recording *items; /* Sorted by hash. */
    size_t count;
    size_t capacity;
    spool store;
    text_buffer found;
} recording_index;

static bool is_command(const char *path)
{
    return *path && (*path == '|' || path[strlen(path) - 1] == '|');
}

static column make_column(const char *name, column_role role, char *text)
{
    return (column){.name = name, .kind = {role, 0}, .text = text};
}

static int add_recording(recording_index *index, const char *id, const char *path)
{
    const line_reader *lines = index->lines;
    recording *items = grow_array(index->items, index->count, &index->capacity, sizeof *items);
    if (!items) {
        return out_of_memory(lines->logger);
    }
    index->items = items;
    items[index->count].id_hash = hash_text(id);
    return spool_add(&index->store, lines->logger, &lines->number, sizeof lines->number,
                     (const char *[]){id, path}, 2, &items[index->count++].place);
}

/* Adds the recordings to the index or, without one, passes them to the sink. */
static int read_recordings(line_reader *lines, recording_index *index, row_sink *sink)
{
    while (read_filled_line(lines)) {
        char *rest = lines->text;
        char *id = next_word(&rest);
        char *path = strip_quotes(trim_blanks(rest));
        column columns[] = {make_column("id", ROLE_ID, id), make_column("path", ROLE_PATH, path)};
        const char *error = is_command(path) ? "it is a command, and none is run" : lines->fault;
        if (*id != '#') {
            TRY(index && !lines->fault
                    ? add_recording(index, id, path)
                    : emit_row(sink, lines->name, lines->number, columns, COUNT(columns), error));
        }
    }
    return lines->status;
}

static int compare_recordings(const void *a, const void *b)
{
    return compare_numbers(((const recording *)a)->id_hash, ((const recording *)b)->id_hash);
}

/* Sets *path to a recording's path, or else describes the fault in `error`. */
static int find_recording(recording_index *index, const char *id, char **path, char *error,
                          size_t error_bytes)
{
    const char *name = index->lines->name;
    recording key = {.id_hash = hash_text(id)};
    const recording *found =
        index->count > 0 ? bsearch(&key, index->items, index->count, sizeof key, compare_recordings)
                         : NULL;
    const char *strings[2] = {"", ""};
    size_t line = 0;
    if (found) {
        TRY(spool_get(&index->store, index->lines->logger, found->place, &line, sizeof line,
                      strings, COUNT(strings), &index->found));
    }
    if (!found || strcmp(strings[0], id) != 0) {
        snprintf(error, error_bytes, "'%.400s' has no recording '%.100s'", name, id);
    } else if ((found > index->items && found[-1].id_hash == key.id_hash) ||
               (found + 1 < index->items + index->count && found[1].id_hash == key.id_hash)) {
        snprintf(error, error_bytes, "'%.400s' has the recording '%.100s' twice", name, id);
    } else if (is_command(strings[1])) {
        snprintf(error, error_bytes, "line %zu of '%.400s' is a command, and none is run", line,
                 name);
    } else {
        *path = (char *)strings[1];
    }
    return 0;
}

static int read_segments(line_reader *lines, recording_index *index, row_sink *sink)
{
    while (read_filled_line(lines)) {
        char *rest = lines->text;
        char no_path[] = "";
        column columns[] = {
            make_column("id", ROLE_ID, NULL), make_column("recording", ROLE_OTHER, NULL),
            make_column("start", ROLE_START, NULL), make_column("end", ROLE_END, NULL),
            make_column("path", ROLE_PATH, no_path)};
        for (size_t i = 0; i < 4; i++) {
            columns[i].text = next_word(&rest);
        }
        if (*columns[0].text == '#') {
            continue;
        }
        char error[640] = "";
        if (!*columns[3].text || *trim_blanks(rest)) {
            snprintf(error, sizeof error,
                     "it must have an utterance, a recording, a start and an end");
        } else {
            TRY(find_recording(index, columns[1].text, &columns[4].text, error, sizeof error));
        }
        TRY(emit_row(sink, lines->name, lines->number, columns, COUNT(columns),
                     lines->fault || !*error ? lines->fault : error));
    }
    return lines->status;
}

int read_kaldi(line_reader *recordings, line_reader *segments, const char *temp_directory,
               row_sink *sink)
{
    recording_index index = {.lines = recordings, .store = {.temp_directory = temp_directory}};
    int status = read_recordings(recordings, segments ? &index : NULL, sink);
    if (status == 0 && segments) {
        if (index.count > 0) {
            qsort(index.items, index.count, sizeof *index.items, compare_recordings);
        }
        status = read_segments(segments, &index, sink);
    }
    free(index.items);
    free(index.found.text);
    free_spool(&index.store);
    return status;
}
