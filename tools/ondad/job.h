/* Runs a call that may block, such as opening a device, in a thread of its own. Between job_start
 * and the job_collect that returns true, only that thread may touch what the call works on. */
#ifndef ONDAD_JOB_H
#define ONDAD_JOB_H

#include "common.h"
#include "os/events.h"
#include "os/thread.h"

#include <stdatomic.h>

/* Whoever waits for a job gives up after this long, which is sooner than a client would. */
#define JOB_TIMEOUT_MS 8000

typedef struct ondad_job {
    void (*call)(void *user);
    void *user;
    const onda_os_wakeup *done;
    onda_os_thread thread;
    bool is_active; /* The job has been started, and not yet collected. */
    bool has_thread;
    atomic_bool is_done;
    int64_t started_at_ms;
} ondad_job;

/* Starts the call, and sets `done` when it has returned. The call runs in
 * the caller's thread if that is NULL, or if no thread can be created. */
void job_start(ondad_job *job, void (*call)(void *user), void *user, const onda_os_wakeup *done,
               int64_t now_ms);

/* Returns true, once, when the call has returned. */
bool job_collect(ondad_job *job);

/* Waits up to a second for the call to return, and leaves it to be collected. For use on exit. */
void job_wait(ondad_job *job);

#endif
