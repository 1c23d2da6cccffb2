/* The line that shows how far a job has come, in SoX's layout. */
#ifndef ONDA_TOOL_JOB_STATUS_H
#define ONDA_TOOL_JOB_STATUS_H

#include "common/console.h"

typedef struct status_line {
    bool is_shown;
    bool is_real_time; /* It plays or records, so the speed is no news. */
    double began;
    double due;
    double peaks[2];
    double held_peak;
    double held_until;
} status_line;

/* It appears after `delay` seconds. */
status_line begin_status(double delay, bool is_real_time);
void update_status(status_line *line, const onda_progress *progress, double now);
void end_status(status_line *line, const onda_progress *progress);

#endif
