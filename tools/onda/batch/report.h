/* The report of a batch, which has a line of JSON for each file or row. */
#ifndef ONDA_TOOL_BATCH_REPORT_H
#define ONDA_TOOL_BATCH_REPORT_H

#include "batch/worker.h"

/* These do nothing if the batch has no report. They return an exit status. */
int open_report(batch *shared);
int close_report(batch *shared);

/* Writes the line of a worker's current item. Call it with the console locked. */
void write_report_line(worker *self, outcome result);

#endif
