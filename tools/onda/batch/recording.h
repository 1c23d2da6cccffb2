/* The input of a worker's current item, which stays open for the next segment of it. */
#ifndef ONDA_TOOL_BATCH_RECORDING_H
#define ONDA_TOOL_BATCH_RECORDING_H

#include "batch/worker.h"

/* Leaves a reader in the worker's `opened`, and finds the item's frames in it. Returns an exit
 * status. */
int open_segment(worker *self, frame_range *range);

void close_recording(worker *self);

#endif
