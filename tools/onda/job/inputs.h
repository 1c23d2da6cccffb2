/* Opening a job's inputs, and giving them to its chain. */
#ifndef ONDA_TOOL_JOB_INPUTS_H
#define ONDA_TOOL_JOB_INPUTS_H

#include "arguments/arguments.h"
#include "job/subprocess.h"

typedef struct input {
    onda_reader *reader;
    feeder feeder;
} input;

typedef struct inputs {
    input *items;
    size_t count;
    bool has_feeders;
} inputs;

/* These return an exit status. Close them also after a failure. `stop` may be NULL. */
int open_inputs(inputs *opened, const arguments *given, onda_chain *chain,
                onda_stream *standard_input, const volatile sig_atomic_t *stop);
int end_feeders(inputs *opened, const console *to);
void close_inputs(inputs *opened, const console *to);

/* Says why a file could not be opened, with the type that may have been meant. */
int report_file(const console *to, const file_arguments *file, const onda_error *error);

#endif
