#include "job.h"

static void run(void *user)
{
    ondad_job *job = user;
    job->call(job->user);
    job->is_done = true;
    if (job->done) {
        onda_os_wakeup_set(job->done);
    }
}

void job_start(ondad_job *job, void (*call)(void *user), void *user, const onda_os_wakeup *done,
               int64_t now_ms)
{
    job->call = call;
    job->user = user;
    job->done = done;
    job->started_at_ms = now_ms;
    job->is_active = true;
    job->is_done = false;
    job->has_thread = done && onda_os_thread_start(&job->thread, run, job);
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
        onda_os_thread_join(&job->thread);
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
