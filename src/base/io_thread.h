/* A thread that reads a stream's buffers before they are wanted, or writes them while the caller
 * fills the next. A io_thread serves one direction. */
#ifndef ONDA_BASE_IO_THREAD_H
#define ONDA_BASE_IO_THREAD_H

#include "base/error.h"

/* Enough to be worth a wake-up. */
#define ONDA_IO_THREAD_BYTES ((size_t)512 * 1024)

typedef struct onda_io_thread onda_io_thread;

/* Writes *count bytes; or reads up to so many, and says how many: 0 at the end. After a failure it
 * is not called again. */
typedef onda_status onda_io_thread_work(void *user, uint8_t *bytes, size_t *count,
                                        onda_error *error);

/* For reading, `max_kept` is the most that will be carried from one buffer to the next. NULL if
 * there is no memory or thread to be had. */
onda_io_thread *onda_io_thread_start(size_t max_leftover, onda_io_thread_work *work, void *user);

/* Changes *bytes and *count from what is left of the last buffer to that followed by the next. */
onda_status onda_io_thread_receive(onda_io_thread *io_thread, uint8_t **bytes, size_t *count,
                                   onda_error *error);

/* The buffer to fill. */
uint8_t *onda_io_thread_buffer(const onda_io_thread *io_thread);
/* Sends that, and waits until another is free or, with `waits`, until all are written. It fails if
 * an earlier write has. */
onda_status onda_io_thread_send(onda_io_thread *io_thread, size_t count, bool waits,
                                onda_error *error);

/* Drops the work that has not begun. Accepts NULL. */
void onda_io_thread_stop(onda_io_thread *io_thread);

#endif
