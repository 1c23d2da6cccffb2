/* A thread that reads a stream's buffers before they are wanted, or writes them while the caller
 * fills the next. A mailbox serves one direction. */
#ifndef ONDA_BASE_IO_THREAD_H
#define ONDA_BASE_IO_THREAD_H

#include "base/error.h"

/* Enough to be worth a wake-up. */
#define ONDA_MAILBOX_BYTES ((size_t)512 * 1024)

typedef struct onda_mailbox onda_mailbox;

/* Writes *count bytes; or reads up to so many, and says how many: 0 at the end. After a failure it
 * is not called again. */
typedef onda_status onda_mailbox_work(void *user, uint8_t *bytes, size_t *count, onda_error *error);

/* For reading, `most_kept` is the most that will be carried from one buffer to the next. NULL if
 * there is no memory or thread to be had. */
onda_mailbox *onda_mailbox_start(size_t most_kept, onda_mailbox_work *work, void *user);

/* Changes *bytes and *count from what is left of the last buffer to that followed by the next. */
onda_status onda_mailbox_receive(onda_mailbox *mailbox, uint8_t **bytes, size_t *count,
                                 onda_error *error);

/* The buffer to fill. */
uint8_t *onda_mailbox_buffer(const onda_mailbox *mailbox);
/* Sends that, and waits until another is free or, with `waits`, until all are written. It fails if
 * an earlier write has. */
onda_status onda_mailbox_send(onda_mailbox *mailbox, size_t count, bool waits, onda_error *error);

/* Drops the work that has not begun. Accepts NULL. */
void onda_mailbox_stop(onda_mailbox *mailbox);

#endif
