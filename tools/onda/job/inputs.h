/* Opens a job's inputs, and adds them to its chain. */
#ifndef ONDA_TOOL_JOB_INPUTS_H
#define ONDA_TOOL_JOB_INPUTS_H

#include "arguments/arguments.h"
#include "job/subprocess.h"

typedef struct input {
    onda_reader *reader;
    subprocess subprocess;
} input;

typedef struct inputs {
    input *items;
    size_t count;
    bool has_subprocesses;
} inputs;

/* A part of an input. The length may be ONDA_ENDLESS. */
typedef struct frame_range {
    int64_t first;
    int64_t length;
} frame_range;

/* Opens the inputs. The null input takes its channels from the effects of `chain`. The last three
 * arguments may be NULL. Returns an exit status. Call close_inputs afterwards, even on failure. */
int open_inputs(inputs *opened, const arguments *args, onda_chain *chain,
                onda_stream *standard_input, const volatile sig_atomic_t *stop);

/* Adds each input to the chain with its volume. `range` is NULL for the whole input. Returns an
 * exit status. */
int add_inputs(const inputs *opened, const arguments *args, onda_chain *chain,
               const frame_range *range);

/* Waits for the programs behind the inputs. Returns an exit status. */
int wait_subprocesses(inputs *opened, const log_context *logger);
void close_inputs(inputs *opened, const log_context *logger);

/* Logs why a file could not be opened, with a suggestion if its type looks misspelt. Returns an
 * exit status. */
int fail_open(const log_context *logger, const file_arguments *file, const onda_error *error);

#endif
