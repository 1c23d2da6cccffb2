/* Threads that work through a ring of slots, which one caller fills and collects in order.
 *
 *     fill the slot onda_thread_pool_next -> onda_thread_pool_submit -> ... ->
 * onda_thread_pool_collect
 *
 * From its submitting to its collecting a slot belongs to the pool. A pool of one thread works on
 * the slots in order, too. */
#ifndef ONDA_BASE_THREAD_POOL_H
#define ONDA_BASE_THREAD_POOL_H

#include <onda/base.h>

#define ONDA_THREAD_POOL_MAX_THREADS 16
#define ONDA_THREAD_POOL_MAX_SLOTS (2 * ONDA_THREAD_POOL_MAX_THREADS)

typedef struct onda_thread_pool onda_thread_pool;
typedef void onda_thread_pool_work(void *user, size_t slot);

/* The cores that this process may use, up to ONDA_THREAD_POOL_MAX_THREADS. */
size_t onda_thread_pool_cores(void);

/* NULL if there is no memory or thread to be had, and the caller must do the work itself. */
onda_thread_pool *onda_thread_pool_start(size_t threads, size_t slots, onda_thread_pool_work *work,
                                         void *user);

/* The slots that are submitted and not yet collected. */
size_t onda_thread_pool_pending(const onda_thread_pool *pool);
/* These two need a slot that is not pending. */
size_t onda_thread_pool_next(const onda_thread_pool *pool);
void onda_thread_pool_submit(onda_thread_pool *pool);
/* Waits for the oldest pending slot, and returns it. */
size_t onda_thread_pool_collect(onda_thread_pool *pool);

/* Waits for the work that has begun, drops the rest, and frees the pool. Accepts NULL. */
void onda_thread_pool_stop(onda_thread_pool *pool);

#endif
