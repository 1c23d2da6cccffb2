#include "os/thread.h"

#include <signal.h>

static void *enter(void *shared)
{
    const onda_os_thread *thread = shared;
    thread->run(thread->user);
    return NULL;
}

bool onda_os_thread_start(onda_os_thread *thread, void (*run)(void *user), void *user)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_attr_setstacksize(&attributes, ONDA_OS_STACK_BYTES);
    thread->run = run;
    thread->user = user;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool is_started = pthread_create(&thread->handle, &attributes, enter, thread) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return is_started;
}

void onda_os_thread_join(onda_os_thread *thread)
{
    pthread_join(thread->handle, NULL);
}

void onda_os_mutex_lock(onda_os_mutex *mutex)
{
    pthread_mutex_lock(mutex);
}

void onda_os_mutex_unlock(onda_os_mutex *mutex)
{
    pthread_mutex_unlock(mutex);
}

void onda_os_mutex_destroy(onda_os_mutex *mutex)
{
    pthread_mutex_destroy(mutex);
}

void onda_os_condition_wait(onda_os_condition *condition, onda_os_mutex *mutex)
{
    pthread_cond_wait(condition, mutex);
}

void onda_os_condition_wake_one(onda_os_condition *condition)
{
    pthread_cond_signal(condition);
}

void onda_os_condition_wake_all(onda_os_condition *condition)
{
    pthread_cond_broadcast(condition);
}

void onda_os_condition_destroy(onda_os_condition *condition)
{
    pthread_cond_destroy(condition);
}
