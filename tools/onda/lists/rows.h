/* The rows of a manifest. Each kind of manifest finds a row's columns, and this module gives them
 * their meanings. */
#ifndef ONDA_TOOL_LISTS_ROWS_H
#define ONDA_TOOL_LISTS_ROWS_H

#include "common/text.h"

/* A part of a recording, in seconds. A time that is not given is negative. At most one of `end` and
 * `duration` is given. */
typedef struct segment {
    double start;
    double end;
    double duration;
} segment;

#define WHOLE_RECORDING ((segment){-1, -1, -1})

static inline bool is_segment(const segment *times)
{
    return times->start >= 0 || times->end >= 0 || times->duration >= 0;
}

/* No string of a row is NULL. One that does not apply is empty. */
typedef struct manifest_row {
    const char *file; /* The file that the row is in. */
    size_t line;
    const char *error; /* Why the row cannot be used. */
    const char *path;
    const char *id;
    segment times;
    const char *path_key;     /* The name of the column that has the path. */
    const char *duration_key; /* The name of the column that has the duration. */
    const char *columns;      /* All but the path and the times, as `, "name": value` in JSON. */
} manifest_row;

/* The meaning of a column's name. */
typedef enum column_role {
    ROLE_PATH,
    ROLE_ID,
    ROLE_START,
    ROLE_END,
    ROLE_DURATION,
    ROLE_REPORTED, /* A batch's report has a member of this name. */
    ROLE_OTHER
} column_role;

typedef struct column_kind {
    column_role role;
    size_t rank; /* Of several columns with one role, that with the lowest rank has it. */
} column_kind;

typedef struct column {
    const char *name;
    column_kind kind;
    char *text;       /* The value, or NULL if it is neither text nor a number. */
    const char *json; /* The value in JSON, or NULL if it is to be written as a string. */
} column;

typedef struct row_sink {
    /* Receives each row, which is valid only during the call. Returns an exit status. */
    int (*visit)(void *user, const manifest_row *row);
    void *user;
    const log_context *logger;
    bool has_decimal_commas; /* A comma cannot be a thousands separator. */
    size_t row_count;
    text_buffer columns; /* The owner frees this. */
} row_sink;

column_kind kind_of_column(const char *name);

/* Passes a row to the visitor. `error` is a fault that the caller has found, or NULL. Returns an
 * exit status. */
int emit_row(row_sink *sink, const char *file, size_t line, const column *columns, size_t count,
             const char *error);

#endif
