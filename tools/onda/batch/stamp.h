/* The stamp is a file in the output folder that says how the outputs are made. It is written anew
 * when that changes, so an output is up to date if it is younger than the stamp and its input. An
 * output appears only when it is whole, so nothing else need be recorded. */
#ifndef ONDA_TOOL_BATCH_STAMP_H
#define ONDA_TOOL_BATCH_STAMP_H

#include "batch/file_list.h"

#include <time.h>

/* Sees that the stamp is that of these arguments, and gives its time. Returns an exit status. */
int settle_stamp(const arguments *given, const roll *files, struct timespec *time);

static inline bool is_later(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

#endif
