/* A thread for read-ahead or write-behind: it reads a stream's buffers before they are needed, or
 * writes them while the caller fills the next one. Each thread works in one direction only. */
#ifndef ONDA_BASE_IO_THREAD_H
#define ONDA_BASE_IO_THREAD_H

#include "base/error.h"

/* The size of one buffer. It is large enough to be worth waking the thread. */
#define ONDA_IO_THREAD_BYTES ((size_t)512 * 1024)

typedef struct onda_io_thread onda_io_thread;

/* The I/O that the thread does. A writer writes *count bytes. A reader reads up to *count bytes,
 * and sets *count to the number read, which is 0 at the end. It is not called again after a
 * failure. */
typedef onda_status onda_io_thread_work(void *user, uint8_t *bytes, size_t *count,
                                        onda_error *error);

/* Starts the thread. For reading, `max_leftover` is the maximum number of unread bytes that will be
 * carried from one buffer to the next. Returns NULL if memory or a thread is not available. */
onda_io_thread *onda_io_thread_start(size_t max_leftover, onda_io_thread_work *work, void *user);

/* Waits for the next buffer. On entry, *bytes and *count are the unread rest of the previous
 * buffer. On return, they are that rest followed by the new bytes. */
onda_status onda_io_thread_receive(onda_io_thread *io_thread, uint8_t **bytes, size_t *count,
                                   onda_error *error);

/* Returns the buffer that the caller should fill next. */
uint8_t *onda_io_thread_buffer(const onda_io_thread *io_thread);
/* Queues `count` bytes of that buffer for writing. It waits until another buffer is free or, if
 * `waits` is set, until all have been written. It fails if an earlier write failed. */
onda_status onda_io_thread_send(onda_io_thread *io_thread, size_t count, bool waits,
                                onda_error *error);

/* Cancels the I/O that has not begun, and frees the thread. Accepts NULL. */
void onda_io_thread_stop(onda_io_thread *io_thread);

#endif
