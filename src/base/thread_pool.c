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
    size_t collected; /* Only the calling thread uses this. */

    /* The lock protects the members below. */
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    pthread_cond_t has_result;
    size_t submitted;
    size_t started;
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
    onda_thread_pool *pool = shared;
    pthread_mutex_lock(&pool->lock);
    while (!pool->is_stopping) {
        if (pool->started == pool->submitted) {
            pthread_cond_wait(&pool->has_work, &pool->lock);
            continue;
        }
        size_t slot = pool->started++ % pool->slots;
        pthread_mutex_unlock(&pool->lock);
        pool->work(pool->user, slot);
        pthread_mutex_lock(&pool->lock);
        pool->is_done[slot] = true;
        pthread_cond_signal(&pool->has_result);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

onda_thread_pool *onda_thread_pool_start(size_t threads, size_t slots, onda_thread_pool_work *work,
                                         void *user)
{
    onda_thread_pool *pool = malloc(sizeof *pool);
    if (!pool) {
        return NULL;
    }
    *pool = (onda_thread_pool){.work = work,
                               .user = user,
                               .slots = slots,
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .has_work = PTHREAD_COND_INITIALIZER,
                               .has_result = PTHREAD_COND_INITIALIZER};
    /* Block all signals in the workers, so that the program's own threads receive them. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (pool->thread_count < threads &&
           pthread_create(&pool->threads[pool->thread_count], NULL, run, pool) == 0) {
        pool->thread_count++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (pool->thread_count == 0) {
        free(pool);
        return NULL;
    }
    return pool;
}

size_t onda_thread_pool_pending(const onda_thread_pool *pool)
{
    return pool->submitted - pool->collected;
}

size_t onda_thread_pool_next(const onda_thread_pool *pool)
{
    return pool->submitted % pool->slots;
}

void onda_thread_pool_submit(onda_thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->submitted++;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->has_work);
}

size_t onda_thread_pool_collect(onda_thread_pool *pool)
{
    size_t slot = pool->collected++ % pool->slots;
    pthread_mutex_lock(&pool->lock);
    while (!pool->is_done[slot]) {
        pthread_cond_wait(&pool->has_result, &pool->lock);
    }
    pool->is_done[slot] = false;
    pthread_mutex_unlock(&pool->lock);
    return slot;
}

void onda_thread_pool_stop(onda_thread_pool *pool)
{
    if (!pool) {
        return;
    }
    pthread_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_broadcast(&pool->has_work);
    for (size_t i = 0; i < pool->thread_count; i++) {
        pthread_join(pool->threads[i], NULL);
    }
    free(pool);
}
