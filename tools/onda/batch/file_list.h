/* Collects the input files of a batch, and chooses the name of each one's output. */
#ifndef ONDA_TOOL_BATCH_FILE_LIST_H
#define ONDA_TOOL_BATCH_FILE_LIST_H

#include "arguments/arguments.h"

/* The reason why a file cannot be converted, if that is known before it is opened. */
typedef enum fault {
    FAULT_NONE,
    FAULT_COLLISION,   /* The next or previous entry would have the same output. */
    FAULT_PARENT_PATH, /* Its path contains "..", which could leave the output folder. */
    FAULT_IN_OUTPUT,   /* It is inside the output folder. */
    FAULT_UNREADABLE,  /* It is a folder that cannot be listed. */
} fault;

typedef struct entry {
    char *input; /* The input's path, a NUL, and the output's path within the output folder. */
    fault fault;
} entry;

typedef struct file_list {
    entry *entries; /* The files of this shard, sorted by output name. */
    size_t count;
    size_t capacity;
    size_t skipped_count; /* The number of files that were skipped for their names. */
    char *input_root;     /* The real path of the input folder; for a list, of ".". */
    char *output_root;    /* The real path of the output folder. */
} file_list;

/* Creates the output folder and fills in the list. Returns an exit status. Call free_file_list
 * afterwards, even on failure. */
int collect_files(file_list *files, const arguments *args);
void free_file_list(file_list *files);

/* Returns the path of an entry's output, relative to the output folder. */
const char *output_name(const entry *item);

/* Creates each folder of `path` that ends after the byte at `from`, up to the last slash. With
 * `no_links`, a symbolic link among them fails with ELOOP. Returns 0 or an errno value. */
int make_folders(char *path, size_t from, bool no_links);

#endif
