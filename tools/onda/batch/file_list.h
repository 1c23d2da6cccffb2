/* The files of a batch, each with the name of its output. */
#ifndef ONDA_TOOL_BATCH_FILE_LIST_H
#define ONDA_TOOL_BATCH_FILE_LIST_H

#include "arguments/arguments.h"
#include "common/spool.h"
#include "lists/rows.h"

/* One file, or one row of a manifest. For a file, `row.line` is 0. */
typedef struct item {
    manifest_row row; /* Its `path` is ready to be opened. Its `id` is not stored. */
    const char *name; /* The output's path within the output folder, or empty if it has none. */
    bool has_id;
    bool may_be_in_output; /* Its path may lead into the output folder. */
} item;

/* What memory holds of an item. The rest is in the spool. */
typedef struct entry {
    uint64_t place; /* The item's place in the spool. */
    uint64_t name_hash;
    uint64_t recording; /* It is the same for the entries that have one input. */
    /* The place of an item with the same output, or 0. If `is_repeat`, that is the entry before
     * this one, and has the same audio too. Otherwise the two collide. */
    uint64_t rival;
    float start; /* The start of its segment, to sort by. */
    bool is_repeat;
} entry;

typedef struct file_list {
    const arguments *args;
    entry *entries; /* The entries of this shard, in the order in which they are converted. */
    size_t count;
    size_t capacity;
    uint64_t *name_hashes; /* Sorted. With newfile, it has those of the other shards too. */
    size_t name_count;
    size_t name_capacity;
    spool store;
    text_buffer name;
    size_t skipped_count; /* The number of files that were skipped as not being audio. */
    char *input_root;     /* The real path of the input folder; for a list, of ".". */
    char *output_root;    /* The real path of the output folder, or NULL if there is none. */
    bool ignores_case;    /* In the output folder, names that differ only in case are one file. */
} file_list;

/* Adds an item if it belongs to this shard. Its name is `stem_bytes` of `added.name`, and then the
 * output's type or else `extension`, which may be NULL. Returns an exit status. */
int add_item(file_list *files, item added, size_t stem_bytes, const char *extension);

/* Adds an item that is a file, and that is named by `name`. `error` may be empty. */
int add_path(file_list *files, const char *path, const char *name, const char *error,
             bool may_be_in_output);

/* Finds the repeats and collisions, and puts the entries in order. Returns an exit status. */
int finish_file_list(file_list *files);
void free_file_list(file_list *files);

/* Reads an item, whose strings point into `storage`. Returns an exit status. */
int get_item(const file_list *files, const log_context *logger, uint64_t place, item *found,
             text_buffer *storage);

/* Returns the hash of an output's name, which is the same for names that are one file. */
uint64_t hash_name(const file_list *files, const char *name);

/* Returns the index of a hash in `name_hashes`, or SIZE_MAX if it is not there. */
size_t find_name(const file_list *files, uint64_t name_hash);

#endif
