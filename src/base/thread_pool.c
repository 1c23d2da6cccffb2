#include "base/thread_pool.h"

#include "base/size.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>

struct onda_thread_pool {
    onda_thread_pool_work *work;
    void *user;
    size_t slots;
    pthread_t threads[ONDA_THREAD_POOL_MAX_THREADS];
    size_t thread_count;
    size_t collected; /* The caller's. */

    /* Changed under the lock. */
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    pthread_cond_t has_result;
    size_t submitted;
    size_t begun;
    bool is_done[ONDA_THREAD_POOL_MAX_SLOTS];
    bool is_stopping;
};

size_t onda_thread_pool_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0
               ? onda_min((size_t)CPU_COUNT(&cores), ONDA_THREAD_POOL_MAX_THREADS)
               : 1;
}

static void *run(void *shared)
{
    onda_thread_pool *crew = shared;
    pthread_mutex_lock(&crew->lock);
    while (!crew->is_stopping) {
        if (crew->begun == crew->submitted) {
            pthread_cond_wait(&crew->has_work, &crew->lock);
            continue;
        }
        size_t slot = crew->begun++ % crew->slots;
        pthread_mutex_unlock(&crew->lock);
        crew->work(crew->user, slot);
        pthread_mutex_lock(&crew->lock);
        crew->is_done[slot] = true;
        pthread_cond_signal(&crew->has_result);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

onda_thread_pool *onda_thread_pool_start(size_t threads, size_t slots, onda_thread_pool_work *work,
                                         void *user)
{
    onda_thread_pool *crew = malloc(sizeof *crew);
    if (!crew) {
        return NULL;
    }
    *crew = (onda_thread_pool){.work = work,
                               .user = user,
                               .slots = slots,
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .has_work = PTHREAD_COND_INITIALIZER,
                               .has_result = PTHREAD_COND_INITIALIZER};
    /* The program's signals stay with its own threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (crew->thread_count < threads &&
           pthread_create(&crew->threads[crew->thread_count], NULL, run, crew) == 0) {
        crew->thread_count++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (crew->thread_count == 0) {
        free(crew);
        return NULL;
    }
    return crew;
}

size_t onda_thread_pool_pending(const onda_thread_pool *crew)
{
    return crew->submitted - crew->collected;
}

size_t onda_thread_pool_next(const onda_thread_pool *crew)
{
    return crew->submitted % crew->slots;
}

void onda_thread_pool_submit(onda_thread_pool *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->submitted++;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_signal(&crew->has_work);
}

size_t onda_thread_pool_collect(onda_thread_pool *crew)
{
    size_t slot = crew->collected++ % crew->slots;
    pthread_mutex_lock(&crew->lock);
    while (!crew->is_done[slot]) {
        pthread_cond_wait(&crew->has_result, &crew->lock);
    }
    crew->is_done[slot] = false;
    pthread_mutex_unlock(&crew->lock);
    return slot;
}

void onda_thread_pool_stop(onda_thread_pool *crew)
{
    if (!crew) {
        return;
    }
    pthread_mutex_lock(&crew->lock);
    crew->is_stopping = true;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_broadcast(&crew->has_work);
    for (size_t i = 0; i < crew->thread_count; i++) {
        pthread_join(crew->threads[i], NULL);
    }
    free(crew);
}
