/* POSIX has no timer that can be polled, so a thread sets a wakeup at each tick. */
#include "os/events.h"
#include "os/system.h"
#include "os/thread.h"

#include <errno.h>
#include <stdlib.h>

#define NS_PER_MS 1000000

struct onda_os_timer {
    onda_os_wakeup tick;
    onda_os_wakeup change; /* Makes the thread look at the members below. */
    onda_os_thread thread;

    onda_os_mutex lock;
    int64_t period_ns;
    int64_t last_taken_ns; /* The time of the last tick that was taken, or of the start. */
    bool is_ending;
};

static void run(void *user)
{
    onda_os_timer *timer = user;
    for (bool is_ending = false; !is_ending;) {
        int timeout_ms = -1;
        onda_os_wakeup_clear(&timer->change);
        onda_os_mutex_lock(&timer->lock);
        is_ending = timer->is_ending;
        if (timer->period_ns > 0) {
            int64_t elapsed_ns = onda_os_monotonic_ns() - timer->last_taken_ns;
            if (elapsed_ns >= timer->period_ns) {
                onda_os_wakeup_set(&timer->tick);
            }
            timeout_ms = (int)((timer->period_ns - elapsed_ns % timer->period_ns) / NS_PER_MS + 1);
        }
        onda_os_mutex_unlock(&timer->lock);
        poll(&(struct pollfd){timer->change.descriptor, POLLIN, 0}, 1, is_ending ? 0 : timeout_ms);
    }
}

static void release(onda_os_timer *timer)
{
    int cause = errno;
    onda_os_wakeup_close(&timer->tick);
    onda_os_wakeup_close(&timer->change);
    onda_os_mutex_destroy(&timer->lock);
    free(timer);
    errno = cause;
}

onda_os_timer *onda_os_timer_create(void)
{
    onda_os_timer *timer = malloc(sizeof *timer);
    if (!timer) {
        return NULL;
    }
    *timer = (onda_os_timer){.change.descriptor = -1, .lock = ONDA_OS_MUTEX_INITIALIZER};
    errno = EAGAIN; /* The cause, if it is the thread that fails. */
    if (!onda_os_wakeup_open(&timer->tick) || !onda_os_wakeup_open(&timer->change) ||
        !onda_os_thread_start(&timer->thread, run, timer)) {
        release(timer);
        return NULL;
    }
    return timer;
}

void onda_os_timer_free(onda_os_timer *timer)
{
    if (!timer) {
        return;
    }
    onda_os_mutex_lock(&timer->lock);
    timer->is_ending = true;
    onda_os_mutex_unlock(&timer->lock);
    onda_os_wakeup_set(&timer->change);
    onda_os_thread_join(&timer->thread);
    release(timer);
}

int onda_os_timer_descriptor(const onda_os_timer *timer)
{
    return timer->tick.descriptor;
}

bool onda_os_timer_set(onda_os_timer *timer, int64_t period_ns)
{
    onda_os_mutex_lock(&timer->lock);
    timer->period_ns = period_ns;
    timer->last_taken_ns = onda_os_monotonic_ns();
    onda_os_wakeup_clear(&timer->tick);
    onda_os_mutex_unlock(&timer->lock);
    onda_os_wakeup_set(&timer->change);
    return true;
}

bool onda_os_timer_take_ticks(onda_os_timer *timer)
{
    onda_os_mutex_lock(&timer->lock);
    onda_os_wakeup_clear(&timer->tick);
    int64_t period_ns = timer->period_ns;
    int64_t ticks = period_ns > 0 ? (onda_os_monotonic_ns() - timer->last_taken_ns) / period_ns : 0;
    timer->last_taken_ns += ticks * period_ns;
    onda_os_mutex_unlock(&timer->lock);
    return ticks > 0;
}
