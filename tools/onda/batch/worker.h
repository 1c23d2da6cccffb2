/* The state of a batch, and of each of its threads. batch.c hands the entries to the workers,
 * convert.c takes one through its steps, recording.c opens its input, outputs.c knows its outputs,
 * and report.c describes it. */
#ifndef ONDA_TOOL_BATCH_WORKER_H
#define ONDA_TOOL_BATCH_WORKER_H

#include "batch/records.h"
#include "batch/stamp.h"
#include "job/job.h"
#include "os/thread.h"

typedef enum outcome {
    CONVERTED, /* Or measured, if the output is -n. */
    KEPT,
    FAILED,
    OUTCOME_COUNT
} outcome;

typedef struct batch {
    const arguments *args;
    file_list files;
    side_files sides;
    stamp stamp;
    record_book records;
    size_t worker_count;
    FILE *report;
    char *report_base; /* What goes before a relative path to make it true beside the report. */
    bool shows_status;
    double start_time;

    /* These members are guarded by lock_console. */
    size_t next; /* The first entry that no worker has taken. */
    size_t counts[OUTCOME_COUNT];
    double next_status_time;
} batch;

typedef struct worker {
    batch *shared;
    onda_os_thread thread;
    file_messages file_messages;
    log_context logger;
    arguments args; /* Those of a job on the current item. */
    file_arguments files[2];
    job_context context;

    /* The recording that is open, which the next segment may use too. */
    inputs opened;
    inputs spares[15]; /* More readers of it, for segments that overlap. */
    uint64_t recording;
    char opening_warning[MESSAGE_BYTES];
    onda_os_status
        input; /* The input's status from before it was opened. It is zeroed if missing. */

    item item;
    text_buffer item_storage;
    record result; /* Its warning is not used, as `file_messages` has that. */
    levels levels;
    text_buffer output;      /* The path that output_path made last. */
    text_buffer *side_paths; /* One for each side file. */
    text_buffer last_folder; /* The last folder that was created and checked. */
    text_buffer scratch;
} worker;

#endif
