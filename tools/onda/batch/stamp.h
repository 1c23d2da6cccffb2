/* The stamp is the file .onda-batch in the output folder, which records the batch's arguments. It
 * is rewritten when they change, so an output is up to date if it is newer than both the stamp and
 * its input. An output appears only when it is complete, so nothing else need be recorded. */
#ifndef ONDA_TOOL_BATCH_STAMP_H
#define ONDA_TOOL_BATCH_STAMP_H

#include "batch/file_list.h"

#include <time.h>

/* Rewrites the stamp unless it matches these arguments, and sets *time to its modification time.
 * Returns an exit status. */
int update_stamp(const arguments *args, const file_list *files, struct timespec *time);

static inline bool is_later(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

#endif
