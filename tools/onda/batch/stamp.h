/* The stamp is the file .onda-batch in the output folder, which records the batch's arguments. It
 * is rewritten when they change, so an output that is older than the stamp is out of date. */
#ifndef ONDA_TOOL_BATCH_STAMP_H
#define ONDA_TOOL_BATCH_STAMP_H

#include "batch/file_list.h"
#include "batch/side_files.h"

typedef struct stamp {
    onda_os_time time; /* When the file was written. */
    uint64_t hash;     /* The hash of its contents, and then of the files that effects read. */
} stamp;

/* Rewrites the stamp unless it matches these arguments, and describes it in *current. Returns an
 * exit status. */
int update_stamp(const arguments *args, const file_list *files, const side_files *sides,
                 stamp *current);

static inline bool is_later(onda_os_time a, onda_os_time b)
{
    return a.seconds != b.seconds ? a.seconds > b.seconds : a.nanoseconds > b.nanoseconds;
}

#endif
