/* A thread pool that works through a ring of job slots. One caller fills the slot that
 * onda_thread_pool_next returns, submits it, and later collects the results in the same order. The
 * caller must not touch a slot between submitting and collecting it. A pool of one thread also runs
 * the jobs in order. */
#ifndef ONDA_BASE_THREAD_POOL_H
#define ONDA_BASE_THREAD_POOL_H

#include <onda/base.h>

#define ONDA_THREAD_POOL_MAX_THREADS 16
#define ONDA_THREAD_POOL_MAX_SLOTS (2 * ONDA_THREAD_POOL_MAX_THREADS)

typedef struct onda_thread_pool onda_thread_pool;
typedef void onda_thread_pool_work(void *user, size_t slot);

/* Returns the number of cores that this process may use, up to ONDA_THREAD_POOL_MAX_THREADS. */
size_t onda_thread_pool_cores(void);

/* Returns NULL if memory or threads are not available. The caller must then do the work itself. */
onda_thread_pool *onda_thread_pool_start(size_t threads, size_t slots, onda_thread_pool_work *work,
                                         void *user);

/* Returns the number of slots that have been submitted and not yet collected. */
size_t onda_thread_pool_pending(const onda_thread_pool *pool);
/* These return and submit the next slot to fill. At least one slot must be free. */
size_t onda_thread_pool_next(const onda_thread_pool *pool);
void onda_thread_pool_submit(onda_thread_pool *pool);
/* Waits for the oldest pending slot, and returns it. */
size_t onda_thread_pool_collect(onda_thread_pool *pool);

/* Waits for the running jobs, cancels the others, and frees the pool. Accepts NULL. */
void onda_thread_pool_stop(onda_thread_pool *pool);

#endif
