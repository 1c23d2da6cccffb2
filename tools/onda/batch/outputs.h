/* The outputs of a worker's current item: their paths, and whether they are up to date. */
#ifndef ONDA_TOOL_BATCH_OUTPUTS_H
#define ONDA_TOOL_BATCH_OUTPUTS_H

#include "batch/worker.h"

/* The number of an item's first output: 1 with newfile, and otherwise 0. */
static inline size_t first_piece(const worker *self)
{
    return self->args.script.numbers_files;
}

/* Returns an output's path, which lasts until the next call, or NULL if memory runs out. */
char *output_path(worker *self, size_t piece);

/* Creates the folders above the item's outputs. Returns an exit status. */
int prepare_folders(worker *self);

/* A job's name_output, for a worker. It also gives the effects the paths of their side files. */
int name_batch_output(void *user, size_t piece, const char **path);

/* Tells whether the outputs need not be made again, and if so sets the worker's result. */
bool is_up_to_date(worker *self);

/* Call these before and after the outputs are made. They return an exit status. */
int record_beginning(worker *self);
int record_result(worker *self);

#endif
