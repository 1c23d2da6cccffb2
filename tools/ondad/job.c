#include "job.h"

#include <sys/eventfd.h>

static void *run(void *user)
{
    ondad_job *job = user;
    job->call(job->user);
    job->is_done = true;
    if (job->wake_descriptor >= 0) {
        eventfd_write(job->wake_descriptor, 1);
    }
    return NULL;
}

void job_start(ondad_job *job, void (*call)(void *user), void *user, int wake_descriptor,
               int64_t now_ms)
{
    job->call = call;
    job->user = user;
    job->wake_descriptor = wake_descriptor;
    job->started_at_ms = now_ms;
    job->is_active = true;
    job->is_done = false;
    job->has_thread = wake_descriptor >= 0 && pthread_create(&job->thread, NULL, run, job) == 0;
    if (!job->has_thread) {
        run(job);
    }
}

bool job_collect(ondad_job *job)
{
    if (!job->is_active || !job->is_done) {
        return false;
    }
    if (job->has_thread) {
        pthread_join(job->thread, NULL);
    }
    job->is_active = false;
    return true;
}

void job_wait(ondad_job *job)
{
    const int step_ms = 5;
    for (int waited_ms = 0; job->is_active && !job->is_done && waited_ms < 1000;
         waited_ms += step_ms) {
        poll(NULL, 0, step_ms);
    }
}
