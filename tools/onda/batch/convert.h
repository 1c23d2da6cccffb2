/* Converts, or measures, one entry of a batch. */
#ifndef ONDA_TOOL_BATCH_CONVERT_H
#define ONDA_TOOL_BATCH_CONVERT_H

#include "batch/worker.h"

/* Prepares a zeroed worker. Returns an exit status. Call free_worker even after a failure. */
int prepare_worker(worker *self, batch *shared);
void free_worker(worker *self);

/* Makes the entry the worker's current item, and brings its outputs up to date. `previous` is the
 * outcome of the entry before it, which a repeat shares. */
outcome convert_entry(worker *self, const entry *current, outcome previous);

#endif
