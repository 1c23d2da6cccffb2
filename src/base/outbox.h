/* Writes buffers on a thread of its own, while the caller fills the next. */
#ifndef ONDA_BASE_OUTBOX_H
#define ONDA_BASE_OUTBOX_H

#include "base/error.h"

/* Enough to be worth a wake-up. */
#define ONDA_OUTBOX_BYTES ((size_t)512 * 1024)

typedef struct onda_outbox onda_outbox;
typedef onda_status onda_outbox_write(void *user, const uint8_t *bytes, size_t count,
                                      onda_error *error);

/* NULL if there is no memory or thread to be had. */
onda_outbox *onda_outbox_start(onda_outbox_write *write, void *user);

/* The buffer to fill. */
uint8_t *onda_outbox_buffer(const onda_outbox *outbox);

/* Sends the buffer, and waits until another is free or, with `waits`, until all are written. It
 * fails if an earlier write has; nothing is written after that. */
onda_status onda_outbox_send(onda_outbox *outbox, size_t count, bool waits, onda_error *error);

/* Drops what is not yet being written. Accepts NULL. */
void onda_outbox_stop(onda_outbox *outbox);

#endif
