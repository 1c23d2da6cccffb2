/* Threads that work through a ring of slots, which one caller fills and collects in order.
 *
 *     fill the slot onda_crew_next -> onda_crew_submit -> ... -> onda_crew_collect
 *
 * From its submitting to its collecting a slot belongs to the crew. A crew of one thread works on
 * the slots in order, too. */
#ifndef ONDA_BASE_THREAD_POOL_H
#define ONDA_BASE_THREAD_POOL_H

#include <onda/base.h>

#define ONDA_CREW_MOST_THREADS 16
#define ONDA_CREW_MOST_SLOTS (2 * ONDA_CREW_MOST_THREADS)

typedef struct onda_crew onda_crew;
typedef void onda_crew_work(void *user, size_t slot);

/* The cores that this process may use, up to ONDA_CREW_MOST_THREADS. */
size_t onda_crew_cores(void);

/* NULL if there is no memory or thread to be had, and the caller must do the work itself. */
onda_crew *onda_crew_start(size_t threads, size_t slots, onda_crew_work *work, void *user);

/* The slots that are submitted and not yet collected. */
size_t onda_crew_pending(const onda_crew *crew);
/* These two need a slot that is not pending. */
size_t onda_crew_next(const onda_crew *crew);
void onda_crew_submit(onda_crew *crew);
/* Waits for the oldest pending slot, and returns it. */
size_t onda_crew_collect(onda_crew *crew);

/* Waits for the work that has begun, drops the rest, and frees the crew. Accepts NULL. */
void onda_crew_stop(onda_crew *crew);

#endif
