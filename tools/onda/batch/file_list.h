/* The files of a batch, and where each is to go. */
#ifndef ONDA_TOOL_BATCH_FILE_LIST_H
#define ONDA_TOOL_BATCH_FILE_LIST_H

#include "arguments/arguments.h"

typedef enum fault {
    FAULT_NONE,
    FAULT_SHARED,     /* It would have the same output as its neighbour. */
    FAULT_CLIMBS,     /* Its path has "..", so it has no place in the output folder. */
    FAULT_IS_OUTPUT,  /* It lies in the output folder. */
    FAULT_UNREADABLE, /* It is a folder that cannot be listed. */
} fault;

typedef struct entry {
    char *input; /* Then, after its end, the output's name within the output folder. */
    fault fault;
} entry;

typedef struct roll {
    entry *entries; /* Of this shard, in the order of their outputs. */
    size_t count;
    size_t capacity;
    size_t others; /* Files of a tree that are not audio, by their names. */
    char *origin;  /* The real path of the tree, or of the folder that a list counts from. */
    char *target;  /* That of the output folder. */
} roll;

/* Makes the output folder, and returns an exit status. Free it also after a failure. */
int call_roll(roll *made, const arguments *given);
void free_roll(roll *whole);

const char *output_name(const entry *each);

/* Makes the folders on a path from the byte at `from` up to the last slash. With `no_links`, a
 * symbolic link among them is an ELOOP. Returns an errno value. */
int make_folders(char *path, size_t from, bool no_links);

#endif
