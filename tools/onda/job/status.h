/* The status line, which shows a job's progress in SoX's layout. */
#ifndef ONDA_TOOL_JOB_STATUS_H
#define ONDA_TOOL_JOB_STATUS_H

#include "common/console.h"

typedef struct status_line {
    bool is_shown;
    bool is_real_time; /* The job plays or records, so its speed is not shown. */
    double start_time;
    double next_update;
    double peaks[2];
    double held_peak;
    double held_until;
} status_line;

/* Returns a status line that first appears after `delay` seconds. */
status_line begin_status(double delay, bool is_real_time);
void update_status(status_line *line, const onda_progress *progress, double now);
void end_status(status_line *line, const onda_progress *progress);

#endif
