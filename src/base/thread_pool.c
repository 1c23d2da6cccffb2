#include "base/thread_pool.h"

#include "base/size.h"
#include "os/thread.h"

#include <stdlib.h>

struct onda_thread_pool {
    onda_thread_pool_work *work;
    void *user;
    size_t slots;
    onda_os_thread threads[ONDA_THREAD_POOL_MAX_THREADS];
    size_t thread_count;
    size_t collected; /* Only the calling thread uses this. */

    /* The lock protects the members below. */
    onda_os_mutex lock;
    onda_os_condition has_work;
    onda_os_condition has_result;
    size_t submitted;
    size_t started;
    bool is_done[ONDA_THREAD_POOL_MAX_SLOTS];
    bool is_stopping;
};

size_t onda_thread_pool_cores(void)
{
    return onda_min(onda_os_core_count(), ONDA_THREAD_POOL_MAX_THREADS);
}

static void run(void *shared)
{
    onda_thread_pool *pool = shared;
    onda_os_mutex_lock(&pool->lock);
    while (!pool->is_stopping) {
        if (pool->started == pool->submitted) {
            onda_os_condition_wait(&pool->has_work, &pool->lock);
            continue;
        }
        size_t slot = pool->started++ % pool->slots;
        onda_os_mutex_unlock(&pool->lock);
        pool->work(pool->user, slot);
        onda_os_mutex_lock(&pool->lock);
        pool->is_done[slot] = true;
        onda_os_condition_wake_one(&pool->has_result);
    }
    onda_os_mutex_unlock(&pool->lock);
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
                               .lock = ONDA_OS_MUTEX_INITIALIZER,
                               .has_work = ONDA_OS_CONDITION_INITIALIZER,
                               .has_result = ONDA_OS_CONDITION_INITIALIZER};
    while (pool->thread_count < threads &&
           onda_os_thread_start(&pool->threads[pool->thread_count], run, pool)) {
        pool->thread_count++;
    }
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
    onda_os_mutex_lock(&pool->lock);
    pool->submitted++;
    onda_os_mutex_unlock(&pool->lock);
    onda_os_condition_wake_one(&pool->has_work);
}

size_t onda_thread_pool_collect(onda_thread_pool *pool)
{
    size_t slot = pool->collected++ % pool->slots;
    onda_os_mutex_lock(&pool->lock);
    while (!pool->is_done[slot]) {
        onda_os_condition_wait(&pool->has_result, &pool->lock);
    }
    pool->is_done[slot] = false;
    onda_os_mutex_unlock(&pool->lock);
    return slot;
}

void onda_thread_pool_stop(onda_thread_pool *pool)
{
    if (!pool) {
        return;
    }
    onda_os_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    onda_os_mutex_unlock(&pool->lock);
    onda_os_condition_wake_all(&pool->has_work);
    for (size_t i = 0; i < pool->thread_count; i++) {
        onda_os_thread_join(&pool->threads[i]);
    }
    onda_os_condition_destroy(&pool->has_work);
    onda_os_condition_destroy(&pool->has_result);
    onda_os_mutex_destroy(&pool->lock);
    free(pool);
}
