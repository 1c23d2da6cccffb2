/* The records say what each output was made from, and what its line of the report needs. They are a
 * stored format, which docs/batch.md specifies. Each shard appends to a file of its own in the
 * output folder, and reads those of all shards. */
#ifndef ONDA_TOOL_BATCH_RECORDS_H
#define ONDA_TOOL_BATCH_RECORDS_H

#include "batch/file_list.h"

typedef struct record {
    uint64_t state; /* The hash of the arguments, the input and the output. */
    uint64_t inode; /* The input's. */
    size_t pieces;  /* The number of outputs with newfile, and otherwise 0. */
    double rate;    /* 0 if this and the next three are unknown. */
    int channels;
    int64_t frames;
    int64_t clipped;     /* -1 if it is unknown. */
    const char *warning; /* The last warning, or empty. */
} record;

typedef struct record_book {
    const file_list *files;
    /* For each of the list's name hashes: 0 if it has no record, or else a place for next_record.
     */
    uint64_t *places;
    spool store;
    bool is_open;
    int descriptor;
    int open_error; /* The errno value, if the shard's file is not open. */
} record_book;

/* Reads the records of the list's outputs into a zeroed book. Returns an exit status. Call
 * close_records even after a failure. */
int open_records(record_book *book, const file_list *files);
void close_records(record_book *book);

/* Returns the place of the records that an output had when the book was opened, or 0 for none. */
uint64_t first_record(const record_book *book, const char *name);

/* Reads the record at *place, whose warning points into `storage`, and moves *place to the next.
 * Returns false if there are no more. */
bool next_record(const record_book *book, const log_context *logger, uint64_t *place, record *found,
                 text_buffer *storage);

/* Appends a record of an output or, if `made` is NULL, a note that it is about to be made. Any
 * thread may call this. Returns 0 or an errno value. */
int add_record(const record_book *book, const char *name, const record *made);

#endif
